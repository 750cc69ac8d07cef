"""Running works with nobody watching, and noting what they do."""

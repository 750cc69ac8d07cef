"""Starting a supplied system with nobody watching, to see whether it is fit for works."""

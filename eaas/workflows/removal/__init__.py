"""Taking an artifact out of the catalogue."""

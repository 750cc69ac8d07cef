"""Taking discs in, from paths, uploads, packages and scanned folders."""

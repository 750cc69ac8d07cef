"""The works themselves: records, descriptions, settings and files."""

"""The dependency graph in the catalogue: `store` holds it, `edit` and `exchange` change it."""

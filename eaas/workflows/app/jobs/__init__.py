"""Background work: `records` keeps jobs in the catalogue, and `runner` carries them out."""

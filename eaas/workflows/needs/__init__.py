"""What works need: the dependency graph filled from the catalogue, and gaps, losses and risks."""

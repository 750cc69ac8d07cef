"""Which media an artifact has: adding, replacing, ordering, removing, merging and splitting."""

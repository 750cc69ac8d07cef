"""Keeping the records of a collection folder in step with its files."""

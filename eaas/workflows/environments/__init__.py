"""Environments: their revisions, limits and runtimes, and whether they are ready."""

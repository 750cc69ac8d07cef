"""Backing up a whole installation while it runs, and making a new one from a backup."""

"""Choosing the program and the environment of a work by running the likeliest few."""

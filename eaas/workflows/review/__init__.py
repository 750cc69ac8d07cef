"""How well a work plays: evaluations, captures and first looks."""

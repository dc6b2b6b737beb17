"""Flockview from a script or a notebook: `fly`, `load`, `render` and `show`. The commands call the same code."""

"""Figures for files and notebooks, drawn with Matplotlib. It is slow to import, so import these where they are used."""

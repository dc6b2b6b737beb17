"""Exact neighbour search, in open space or a periodic box."""

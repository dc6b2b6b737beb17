"""Averages over time, shared by the window, the command line and Python so that all give the same figure."""

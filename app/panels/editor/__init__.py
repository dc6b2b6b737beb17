"""The editor for rules written in Python, and the question that comes before one is run."""

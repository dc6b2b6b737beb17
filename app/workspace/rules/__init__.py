"""Rules written in Python, in the window: editing them, keeping their text, and asking before they run."""

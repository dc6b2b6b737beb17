"""The Lab menu, and its windows."""

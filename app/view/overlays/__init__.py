"""The text, legends and maps that are laid over the flock."""

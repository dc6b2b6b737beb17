"""The strips above and below the flock."""

"""What is open, and all that can be done to it. No Qt."""

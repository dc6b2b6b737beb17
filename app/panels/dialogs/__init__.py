"""Windows that ask the user something, the gallery and the help."""

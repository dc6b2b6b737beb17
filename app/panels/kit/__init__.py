"""The small widgets, the controls for parameters and the style that all panels are built from."""

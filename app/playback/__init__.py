"""The flocks on screen and their undo history, with the threads that step and measure them. No Qt."""

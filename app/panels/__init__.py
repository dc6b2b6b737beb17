"""The Qt widgets. They only show the workspace and call it."""

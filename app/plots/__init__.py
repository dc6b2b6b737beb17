"""The chart that each measure makes, and the drawing of charts on the screen with pyqtgraph."""

"""pyqtgraph views of the figures in `aosynth.charts`. They draw, and hold no physics."""

"""Fit a design to the image of a star."""

"""The image's motion: the tip-tilt loop of a laser system, and vibration."""

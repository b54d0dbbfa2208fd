"""The wavefront sensors: each one's response to a spatial frequency, and its noise."""

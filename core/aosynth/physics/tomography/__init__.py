"""Lasers and tomography: the cone effect, the minimum-variance estimator and several mirrors."""

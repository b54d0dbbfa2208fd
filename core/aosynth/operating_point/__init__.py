"""What needs an image before the loop is known: a pyramid's gain, and a tip-tilt star's noise."""

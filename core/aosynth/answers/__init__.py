"""What follows from one design, besides its image: its hardware, and an exposure with it."""

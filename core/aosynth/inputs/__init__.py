"""Files in: designs, presets, and the tables and images that a design links to."""

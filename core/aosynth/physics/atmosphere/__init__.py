"""The turbulence along the line of sight, and the air's dispersion."""

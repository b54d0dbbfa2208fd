"""astropy imports this package, but we need none of its tables of the Earth's rotation."""

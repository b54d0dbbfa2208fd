"""Parts that know nothing of adaptive optics."""

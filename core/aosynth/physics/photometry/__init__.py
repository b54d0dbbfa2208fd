"""The guide sources, their light and the sky's, and how many stars there are."""

"""Slow, independent calculations to hold the product to. None imports anything from `aosynth`."""

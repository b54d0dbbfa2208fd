"""The loop optimiser: which loops are allowed, the error that each leaves, and the least."""

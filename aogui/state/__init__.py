"""What is open, and the worker that computes it. There are no widgets here."""

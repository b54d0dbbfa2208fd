"""TIPTOP's parameter files."""

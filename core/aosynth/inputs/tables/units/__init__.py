"""The units that a file states: each is understood whole, or refused by name."""

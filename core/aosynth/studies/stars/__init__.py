"""Guide stars from a catalogue, ranked by what the design would deliver with them."""

"""Files out. Each says which design made it."""

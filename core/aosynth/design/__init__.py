"""What the user chooses: a file for each table of the design file, and the frozen `Design`."""

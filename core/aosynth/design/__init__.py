"""What the user chooses: the fields, their limits, and the frozen `Design` that holds them."""

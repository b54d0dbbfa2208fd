"""What the tables are declared with: kinds of field, conditions, and checked sections."""

"""From slopes to commands: the controllers in time, and the loop that they close."""

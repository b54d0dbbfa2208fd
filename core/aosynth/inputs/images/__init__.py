"""Images: pupils, static maps and influence functions."""

"""The PDF report: what it says, and how that is laid out on pages."""

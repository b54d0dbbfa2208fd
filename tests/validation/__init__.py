"""The comparisons behind docs/trust.md. `python packaging/dev.py validate` reruns them."""

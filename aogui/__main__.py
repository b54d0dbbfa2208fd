"""`python -m aogui`."""

import sys

from aogui.cli import main

if __name__ == "__main__":
    sys.exit(main())

"""``python -m irgtest``."""

import sys

from irgtest.cli import main

if __name__ == "__main__":
    sys.exit(main())

"""`python -m comp_core`."""

import sys

from comp_core.cli.main import main

if __name__ == "__main__":
    sys.exit(main())

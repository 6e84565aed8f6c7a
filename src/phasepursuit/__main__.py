"""`python -m phasepursuit` is the `phasepursuit` command."""

import sys

from phasepursuit._cli.main import main

if __name__ == "__main__":
    sys.exit(main())

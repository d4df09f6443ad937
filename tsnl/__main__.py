"""``python -m tsnl`` is the ``tsnl`` command."""

import sys

from tsnl.cli.main import main

if __name__ == "__main__":
    sys.exit(main())

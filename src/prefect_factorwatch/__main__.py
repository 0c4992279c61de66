"""``python -m prefect_factorwatch`` is the command ``factorwatch``."""

import sys

from prefect_factorwatch.cli import main

if __name__ == "__main__":
    sys.exit(main())

"""The command line. Each command does its own imports, so that the quick ones start fast."""

from collections.abc import Sequence
from importlib import import_module


def main(arguments: Sequence[str] | None = None) -> int:
    # The local server runs from this package too, and must not wait for the commands' imports.
    return int(import_module("prefect_factorwatch.cli.app").main(arguments))

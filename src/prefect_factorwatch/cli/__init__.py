"""The command line. Each command does its own imports, so that the quick ones start fast."""

from prefect_factorwatch.cli.app import main

__all__ = ["main"]

"""Imported by the process that the others are forked from, so that none pays for first uses."""

import tempfile
from pathlib import Path

import psycopg  # noqa: F401

from tests.unattended import killing

with tempfile.TemporaryDirectory() as folder:
    killing.backfill(f"{folder}/warm.db", Path(folder))

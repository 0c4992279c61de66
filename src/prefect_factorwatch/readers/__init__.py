"""Readers of the files that statistical offices publish and that users bring."""

from prefect_factorwatch.readers.opening import read_bytes, read_file, read_frame
from prefect_factorwatch.readers.panel import to_panel
from prefect_factorwatch.readers.reading import Reading

__all__ = ["Reading", "read_bytes", "read_file", "read_frame", "to_panel"]

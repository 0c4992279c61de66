"""Readers of the files that statistical offices publish and that users bring."""

from prefect_factorwatch.sources.reading.files import read_bytes, read_file, read_frame
from prefect_factorwatch.sources.reading.panel import to_panel
from prefect_factorwatch.sources.reading.reading import Reading

__all__ = ["Reading", "read_bytes", "read_file", "read_frame", "to_panel"]

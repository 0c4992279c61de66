"""Limits that turn a huge or malformed input into a quick refusal."""

from prefect_factorwatch.core.errors import PanelError

MAX_BYTES = 1_000_000_000
MAX_CELLS = 100_000_000
MAX_PERIODS = 100_000


def check_bytes(n_bytes: int, name: str) -> None:
    if n_bytes > MAX_BYTES:
        raise PanelError(
            f"{name} holds more than {MAX_BYTES / 1e6:,.0f} MB of data, which is the limit; "
            "export only the series and periods that you need"
        )


def check_cells(n_rows: int, n_columns: int, name: str) -> None:
    if n_rows * n_columns > MAX_CELLS:
        raise PanelError(
            f"{name} spans {n_rows:,} by {n_columns:,} cells or more, and the limit is "
            f"{MAX_CELLS:,} cells; keep only the series and periods that you need"
        )

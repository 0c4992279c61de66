"""The reference nowcast and its track record, as pure functions."""

from prefect_factorwatch.nowcasting.consequences import consequence
from prefect_factorwatch.nowcasting.dynamics import var_order
from prefect_factorwatch.nowcasting.indicators import wild_periods
from prefect_factorwatch.nowcasting.reference import Nowcasts, nowcast
from prefect_factorwatch.nowcasting.scoring import nowcast_errors, track_record

__all__ = [
    "Nowcasts",
    "consequence",
    "nowcast",
    "nowcast_errors",
    "track_record",
    "var_order",
    "wild_periods",
]

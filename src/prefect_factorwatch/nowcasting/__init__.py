"""The reference nowcast and its track record, as pure functions."""

from prefect_factorwatch.nowcasting.dynamics import var_order
from prefect_factorwatch.nowcasting.indicators import wild_periods
from prefect_factorwatch.nowcasting.reference import Nowcasts, nowcast

__all__ = ["Nowcasts", "nowcast", "var_order", "wild_periods"]

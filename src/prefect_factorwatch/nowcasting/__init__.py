"""The reference nowcast and its track record, as pure functions."""

from prefect_factorwatch.nowcasting.dynamics import var_order

__all__ = ["var_order"]

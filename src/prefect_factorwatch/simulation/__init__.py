"""Simulated panels whose number of factors is known: a plain one, and the papers' designs."""

from prefect_factorwatch.simulation.static import factor_panel

__all__ = ["factor_panel"]

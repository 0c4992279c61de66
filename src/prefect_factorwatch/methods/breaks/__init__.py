"""Tests for a break in the factor loadings, for the whole panel and for each series."""

from prefect_factorwatch.methods.breaks.diagnostics import break_diagnostics
from prefect_factorwatch.methods.breaks.panel_wide import PanelBreak, panel_break
from prefect_factorwatch.methods.breaks.per_series import SeriesBreaks, series_breaks

__all__ = ["PanelBreak", "SeriesBreaks", "break_diagnostics", "panel_break", "series_breaks"]

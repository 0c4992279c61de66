"""The demo: vintages of a made-up economy whose credit markets begin to move on their own."""

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.simulation.static import autoregression

_PLACES = ("north", "south", "east", "west")
# A group, some of its indicators, their transformation code, and their mean loading on the three
# factors: activity, inflation and, from the break on, credit.
_BLOCKS = (
    ("Activity", ("production", "orders", "retail_sales", "construction"), 5, (0.9, 0.0, 0.0)),
    ("Activity", ("employment", "hours", "vacancies"), 5, (0.8, 0.2, 0.0)),
    ("Prices", ("consumer_prices", "producer_prices", "rents", "wages"), 5, (0.0, 0.9, 0.0)),
    ("Credit", ("loan_spread", "mortgage_spread", "bond_spread", "arrears"), 2, (-0.2, 0.2, 1.8)),
)
TARGET = "gdp"
_TARGET_LOADINGS = (0.8, 0.0, -0.5)  # dearer credit slows growth
_PERIODS = pd.period_range("2005-01", "2025-12", freq="M")
_BREAK = pd.Period("2023-01", "M")
_VINTAGES = pd.period_range("2022-01", "2026-01", freq="M")[::3]
_REVISED_PERIODS = 3


def demo_vintages(seed: int = 0) -> list[RawPanel]:
    """Simulate a vintage every third month of 60 monthly series and quarterly GDP, oldest first.

    Two factors drive the panel until 2022. From 2023-01 a third moves the credit series. Each
    vintage revises the last three months of the one before, and lacks the last month of a few
    series and the last quarter of GDP.
    """
    rng = np.random.default_rng(seed)
    series = [
        (f"{indicator}_{place}", group, code, mean)
        for group, indicators, code, mean in _BLOCKS
        for indicator in indicators
        for place in _PLACES
    ]
    groups = {name: group for name, group, _, _ in series}
    codes = {name: code for name, _, code, _ in series}
    means = np.array([mean for *_, mean in series])
    loadings = means + rng.normal(0, 0.2, means.shape)
    factors = autoregression(rng.standard_normal((len(_PERIODS), 3)), 0.4, burn_in=0)
    factors[_PERIODS < _BREAK, 2] = 0
    errors = autoregression(rng.standard_normal((len(_PERIODS), len(groups))), 0.2, burn_in=0)
    changes = factors @ loadings.T + errors

    descriptions = {name: _in_words(name) for name in groups} | {TARGET: "Real GDP"}
    gdp = _quarterly_target(factors, np.random.default_rng([seed, 1]))

    vintages = []
    for label in _VINTAGES:
        known = changes[label > _PERIODS]
        known[-_REVISED_PERIODS:] += rng.normal(0, 0.15, (_REVISED_PERIODS, len(groups)))
        values = pd.DataFrame(
            _levels(known, list(codes.values())), _PERIODS[: len(known)], list(codes)
        )
        values.loc[values.index[-1], values.columns.str.startswith("construction")] = np.nan
        vintages.append(
            RawPanel(
                values,
                codes | {TARGET: 5},
                groups | {TARGET: "Activity"},
                vintage=str(label),
                slower={"quarterly": gdp.loc[: label.asfreq("Q") - 2]},
                descriptions=descriptions,
            )
        )
    return vintages


def _in_words(name: str) -> str:
    indicator, _, place = name.rpartition("_")
    return f"{indicator.replace('_', ' ').capitalize()} in the {place}"


def _quarterly_target(factors: Floats, rng: np.random.Generator) -> pd.DataFrame:
    """The quarterly mean of a monthly level that nobody observes."""
    changes = factors @ _TARGET_LOADINGS + rng.normal(0, 0.4, len(factors))
    monthly = pd.DataFrame(_levels(changes[:, None], [5]), _PERIODS, [TARGET])
    return monthly.groupby(_PERIODS.asfreq("Q")).mean().round(3)


def _levels(changes: Floats, codes: list[int]) -> Floats:
    """Growing indexes for code 5, and rates for code 2."""
    indexes = 100 * np.exp(np.cumsum(0.002 + 0.005 * changes, axis=0))
    rates = 3 + np.cumsum(0.03 * changes, axis=0)
    return np.where(np.equal(codes, 5), indexes, rates).astype(float).round(3)

"""Loadings for the series that are not counted on: slower ones and late starters."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.core.periods import frequency_of
from prefect_factorwatch.methods.calming import Calming
from prefect_factorwatch.methods.evidence import Diagnostic
from prefect_factorwatch.nowcasting.aggregation import (
    aggregate,
    aggregation_weights,
    mostly_year_on_year,
)
from prefect_factorwatch.nowcasting.indicators import wild_periods
from prefect_factorwatch.preparation.sample import closing_periods
from prefect_factorwatch.preparation.screening import is_constant

# In robust standard deviations. A normal variable lies further out once in 16,000 periods.
_OUTLIER = 4.0
# The periods that a regression needs beyond one for each of its coefficients.
_SPARE_PERIODS = 8


def attach(
    whole: Mapping[str, pd.DataFrame],
    factors: pd.DataFrame,
    codes: Mapping[str, int],
    *,
    counted: Collection[str] = (),
) -> Diagnostic:
    """Regress each series of `whole` on the factors, but for those that were `counted` on.

    For a slower series the factors are first summed with the weights of Mariano and Murasawa
    (2003). Values that reach back to a wild period of the panel are left out, and so are outliers,
    or one pandemic would decide the result. Both sides are standardised over the periods that
    remain, so the loadings are on the scale of the counted series', which are correlations.

    Returns
    -------
    Diagnostic
        ``by_series`` has the loading on each factor, and ``variance_explained``: the adjusted R²,
        and at least 0. A series with too few periods has neither, and the summary names it.
    """
    own, counted = frequency_of(factors.index), set(counted)
    year_on_year = mostly_year_on_year([codes[name] for name in counted or whole[own].columns])
    wild = factors.index.isin(wild_periods(whole[own].reindex(factors.index)))
    calm_factors = np.where(wild[:, None], np.nan, factors.to_numpy(dtype=float))
    fits: dict[str, Floats | None] = {}
    for frequency, frame in whole.items():
        rows = factors.index.get_indexer(closing_periods(frame, own))
        for name in frame.columns.difference(list(counted), sort=False):
            weights = aggregation_weights(codes[name], frequency, own, year_on_year=year_on_year)
            summed = aggregate(calm_factors, weights)
            table = np.column_stack([summed[rows], frame[name]])
            fits[name] = _fit(table[(rows >= 0) & ~np.isnan(table).any(axis=1)])

    fitted = {name: fit.tolist() for name, fit in fits.items() if fit is not None}
    by_series = {
        measure: {name: fit[column] for name, fit in fitted.items()}
        for column, measure in enumerate([*factors.columns, "variance_explained"])
    }
    short = [name for name in fits if name not in fitted]
    summary = _summary(by_series["variance_explained"], short)
    values = {"n_series": float(len(fitted))} if fitted else {}
    return Diagnostic("attached", summary, values=values, by_series=by_series if fitted else {})


def _fit(table: Floats) -> Floats | None:
    """The standardised coefficients of the last column on the others, and then the adjusted R²."""
    if not _is_enough(table):
        return None
    if table.shape[1] == 1:
        return np.zeros(1)
    calm = table[(np.abs(Calming(table).scaled(table)) <= _OUTLIER).all(axis=1)]
    # A series that mostly stands still has nothing but outliers to go by.
    table = calm if _is_enough(calm) else table
    standard = (table - table.mean(axis=0)) / table.std(axis=0)
    regressors, series = standard[:, :-1], standard[:, -1]
    loadings = np.linalg.lstsq(regressors, series, rcond=None)[0]
    n_periods, n_coefficients = table.shape
    unexplained = (
        np.var(series - regressors @ loadings) * (n_periods - 1) / (n_periods - n_coefficients)
    )
    return np.append(loadings, max(1 - unexplained, 0.0))


def _is_enough(table: Floats) -> bool:
    return len(table) >= table.shape[1] + _SPARE_PERIODS and not is_constant(table).any()


def _summary(shares: Mapping[str, float], short: list[str]) -> str:
    sentences = []
    if shares:
        ranked = sorted(shares, key=lambda name: -shares[name])
        listed = name_some(f"{name} {shares[name]:.0%}" for name in ranked)
        sentences.append(
            f"Outside wild periods, the factors explain these shares of the variance of the "
            f"{len(shares):,} attached series: {listed}."
        )
    if short:
        sentences.append(f"Too few periods overlap with the factors for {name_some(short)}.")
    return " ".join(sentences) or "No series is attached: all are counted on."

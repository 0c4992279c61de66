"""Run the methods on one panel."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prefect_factorwatch.errors import ConfigError
from prefect_factorwatch.given_panel import complete_frame
from prefect_factorwatch.methods.options import check_integer
from prefect_factorwatch.methods.panel import StandardPanel, as_panel
from prefect_factorwatch.methods.registry import METHODS, Options, check_methods, run_method
from prefect_factorwatch.methods.results import Count
from prefect_factorwatch.methods.scree import ROUNDING
from prefect_factorwatch.result import Estimate

_N_VARIANCE_SHARES = 20


def estimate(
    data: pd.DataFrame | NDArray[Any],
    *,
    methods: Iterable[str] | None = None,
    max_factors: int | None = None,
    options: Options | None = None,
    groups: Mapping[str, str] | None = None,
    indicator: Mapping[str, float] | None = None,
    blocks: Mapping[str, Sequence[str]] | None = None,
) -> Estimate:
    """Count the static and the dynamic factors of a panel.

    The data is taken as given, so it should be stationary already. Each series is standardised.
    Empty, constant and duplicate series are dropped and gaps are filled by EM, each with a finding.

    Parameters
    ----------
    data
        A DataFrame or a 2-D array, with periods in rows and series in columns. It is not changed.
    methods
        The names of the methods to run. By default all run, and with them the break tests, the
        generalized dynamic factor model and, for at most 20 series, the band-wise tests.
    max_factors
        The bound of every method's search. By default a fifth of min(n, T), up to 12, for the
        methods of r, and 8 for ``med`` and the methods of q.
    options
        Options by method, such as ``{"med": {"scheme": "block"}}``.
    groups
        The group of each series, by which factors are described.
    indicator
        The weight of each target series of a coincident indicator.
    blocks
        Small sets of series, by name, on which the band-wise tests run.

    Returns
    -------
    Estimate
        A method that cannot run on the panel has the count None, and a reason in `details`.

    Raises
    ------
    PanelError
        If the data is not a table of numbers with at least 3 series and 10 periods.
    ConfigError
        If a method or an option is wrong.

    Examples
    --------
    >>> from prefect_factorwatch.simulation import factor_panel
    >>> result = estimate(factor_panel(n_factors=3), methods=["recommended_r", "ic2"])
    >>> result.counts
    {'recommended_r': 3, 'ic2': 3}
    >>> result.factors.shape
    (120, 3)
    """
    names = _names(methods)
    check_methods(names, options)
    if max_factors is not None:
        check_integer("max_factors", max_factors, 1)
    frame, findings = complete_frame(data)
    panel = as_panel(frame)
    named = methods is not None
    details = {
        name: run_method(name, panel, max_factors=max_factors, options=options, named=named)
        for name in dict.fromkeys(names)
    }
    given = {str(name): group for name, group in ({} if groups is None else groups).items()}
    groups = {name: str(given[name]) for name in panel.labels if pd.notna(given.get(name))}
    factors, loadings = _components(panel, _n_components(details))
    return Estimate(
        details,
        factors,
        loadings,
        variance_shares=tuple(panel.variance_shares[:_N_VARIANCE_SHARES].tolist()),
        findings=tuple(findings),
        groups=groups,
    )


def _names(methods: Iterable[str] | None) -> list[str]:
    if methods is None:
        return list(METHODS)
    if not (names := [methods] if isinstance(methods, str) else list(methods)):
        raise ConfigError("methods is empty; name at least one, or leave it out to run all")
    return names


def _n_components(details: Mapping[str, Count]) -> int:
    """The recommended r, or else the first count of r that was asked for."""
    counts = sorted(details.values(), key=lambda count: count.method != "recommended_r")
    found = (count.n_factors for count in counts if count.target == "r")
    return next((n_factors for n_factors in found if n_factors is not None), 0)


def _components(panel: StandardPanel, count: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The principal components with variance 1, and their correlations with the series."""
    vectors = panel.eigenvectors(min(count, int((panel.variance_shares > ROUNDING).sum())))
    # A factor rises with the series that lead it, whatever the order of the columns.
    vectors = vectors * np.where((vectors**3).sum(axis=0) < 0, -1.0, 1.0)
    scores = panel.values @ vectors
    scales = scores.std(axis=0, ddof=1)
    names = [f"F{number}" for number in range(1, vectors.shape[1] + 1)]
    return (
        pd.DataFrame(scores / scales, panel.periods, names),
        pd.DataFrame(vectors * scales, list(panel.labels), names),
    )

"""Run the methods on one panel."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.estimation.components import principal_components
from prefect_factorwatch.estimation.copies import near_copy_findings
from prefect_factorwatch.estimation.given_panel import complete_frame
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.band_dfm import band_diagnostics
from prefect_factorwatch.methods.band_dfm.bands import MAX_SERIES
from prefect_factorwatch.methods.breaks import break_diagnostics
from prefect_factorwatch.methods.breaks.regimes import regime_diagnostics
from prefect_factorwatch.methods.evidence import Count, Diagnostic
from prefect_factorwatch.methods.gdfm import gdfm_diagnostics
from prefect_factorwatch.methods.options import check_integer
from prefect_factorwatch.methods.panel import StandardPanel, as_panel
from prefect_factorwatch.methods.registry import (
    METHODS,
    Options,
    check_methods,
    options_of,
    run_method,
)

_N_VARIANCE_SHARES = 20
_Value = TypeVar("_Value")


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
        regimes, the generalized dynamic factor model and, up to 20 series, the band-wise tests.
    max_factors
        The bound of every method's search. By default a fifth of min(n, T), from 5 to 12 and
        below half of it, for the methods of r, and 8 for ``med`` and the methods of q.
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
    return estimate_with_components(
        data,
        n_components=0,
        methods=methods,
        max_factors=max_factors,
        options=options,
        groups=groups,
        indicator=indicator,
        blocks=blocks,
    )[0]


def estimate_with_components(
    data: pd.DataFrame | NDArray[Any],
    *,
    n_components: int,
    methods: Iterable[str] | None = None,
    max_factors: int | None = None,
    options: Options | None = None,
    groups: Mapping[str, str] | None = None,
    indicator: Mapping[str, float] | None = None,
    blocks: Mapping[str, Sequence[str]] | None = None,
) -> tuple[Estimate, pd.DataFrame, pd.DataFrame]:
    """As `estimate`, with the factors and the loadings of at least `n_components` components.

    The estimate's own are their first columns. A panel of lower rank has fewer.
    """
    names = _names(methods)
    check_methods(names, options)
    if max_factors is not None:
        check_integer("max_factors", max_factors, 1)
    groups = _by_name("groups", groups, str, '{"INDPRO": "Output"}')
    indicator = _by_name("indicator", indicator, float, '{"INDPRO": 1.0}')
    blocks = _by_name("blocks", blocks, _series, '{"output": ["INDPRO", "IPMAT", "CUMFNS"]}')
    frame, findings = complete_frame(data)
    panel = as_panel(frame)
    groups = {name: groups[name] for name in panel.labels if name in groups}

    everything = methods is None
    run = cache(
        partial(
            run_method, panel=panel, max_factors=max_factors, options=options, named=not everything
        )
    )
    details = {name: run(name) for name in names}

    diagnostics = [*break_diagnostics(panel), *regime_diagnostics(panel)] if everything else []
    if everything or indicator:
        r, q = run("recommended_r").n_factors, run("recommended_q").n_factors
        diagnostics += gdfm_diagnostics(panel, q=q, r=r, groups=groups, indicator=indicator)
    band_options = {"max_factors": max_factors, **options_of("band_lr", options)}
    if everything and panel.n_series <= MAX_SERIES:
        diagnostics += band_diagnostics(panel, block="", options=band_options)
    for block, series in blocks.items():
        diagnostics += _block_diagnostics(panel, block, series, band_options)

    if "recommended_r" in details:
        findings += near_copy_findings(panel, details["recommended_r"])
    r = _n_factors(details)
    factors, loadings = principal_components(panel, max(r, n_components))
    counted = factors.iloc[:, :r], loadings.iloc[:, :r]
    shares = tuple(panel.variance_shares[: max(_N_VARIANCE_SHARES, factors.shape[1])].tolist())
    result = Estimate(details, *counted, shares, tuple(diagnostics), tuple(findings), groups)
    return result, factors, loadings


def _by_name(
    argument: str, given: Any, convert: Callable[[Any], _Value], example: str
) -> dict[str, _Value]:
    """A mapping or a pandas Series as a plain dictionary, without its missing entries."""
    try:
        entries = () if given is None else given.items()
        return {str(name): convert(value) for name, value in entries if pd.isna(value) is not True}
    except (AttributeError, TypeError, ValueError):
        raise ConfigError(f"{argument} must be a mapping like {example}") from None


def _series(names: Iterable[object]) -> list[str]:
    if isinstance(names, str):
        raise TypeError("a block lists its series")
    return list(dict.fromkeys(map(str, names)))


def _block_diagnostics(
    panel: StandardPanel, block: str, series: Sequence[str], options: Mapping[str, Any]
) -> list[Diagnostic]:
    if missing := [name for name in series if name not in panel.labels]:
        reason = f"The panel has no usable series {name_some(missing)}"
    elif len(series) < 2:
        reason = "The block needs more series"
    else:
        positions = np.array([panel.labels.index(name) for name in series])
        return band_diagnostics(panel.select(positions), block=block, options=options)
    return [Diagnostic("band_lr", f"The band-wise tests did not run. {reason}.", block)]


def _names(methods: Iterable[str] | None) -> list[str]:
    if methods is None:
        return list(METHODS)
    if not (names := [methods] if isinstance(methods, str) else list(methods)):
        raise ConfigError("methods is empty; name at least one, or leave it out to run all")
    return names


def _n_factors(details: Mapping[str, Count]) -> int:
    """The recommended r, or else the first count of r that was asked for."""
    counts = sorted(details.values(), key=lambda count: count.method != "recommended_r")
    found = (count.n_factors for count in counts if count.target == "r")
    return next((n_factors for n_factors in found if n_factors is not None), 0)

"""Which series and groups lead each factor."""

from collections.abc import Mapping

import pandas as pd

from prefect_factorwatch.core.findings import name_some


def leaders(
    loadings: pd.DataFrame, groups: Mapping[str, str] | None = None, *, how_many: int = 5
) -> pd.DataFrame:
    """The series and the groups that lead each factor.

    Parameters
    ----------
    loadings
        The correlation of each series (rows) with each factor (columns).
    groups
        The group of each series whose group is known.
    how_many
        The most series, and the most groups, listed for a factor.

    Returns
    -------
    pandas.DataFrame
        A row for each leader, the strongest first, with the columns ``factor``, ``kind``
        (``series`` or ``group``), ``name``, ``share`` (its part of the factor's squared loadings)
        and ``loading`` (for a group, the mean over its series).

    Examples
    --------
    >>> loadings = pd.DataFrame({"F1": [0.8, -0.6, 0.0]}, index=["jobs", "claims", "oil"])
    >>> leaders(loadings, how_many=2).round(2)
      factor    kind    name  share  loading
    0     F1  series    jobs   0.64      0.8
    1     F1  series  claims   0.36     -0.6
    """
    rows = [
        (factor, kind, name, share, loading)
        for factor, column in loadings.items()
        for kind, ranking in _rankings(column, groups or {}).items()
        for name, share, loading in ranking.head(how_many).itertuples()
    ]
    return pd.DataFrame(rows, columns=["factor", "kind", "name", "share", "loading"])


def described(series: str, descriptions: Mapping[str, str] | None) -> str:
    """A series as a reader should meet it: in words, with the name by which to find it.

    Examples
    --------
    >>> described("HOUST", {"HOUST": "Housing starts"}), described("PERMIT", {})
    ('Housing starts [HOUST]', 'PERMIT')
    """
    description = (descriptions or {}).get(series) or series
    return series if description == series else f"{description} [{series}]"


def leading_phrase(
    loadings: "pd.Series[float]",
    groups: Mapping[str, str] | None = None,
    descriptions: Mapping[str, str] | None = None,
) -> str:
    """What leads one factor, in words that can follow "led by".

    Examples
    --------
    >>> loadings = pd.Series({"jobs": 0.8, "claims": -0.6, "hours": 0.5, "oil": 0.1})
    >>> leading_phrase(loadings)
    'jobs, claims and hours'
    >>> leading_phrase(loadings, {"jobs": "Labour", "claims": "Labour", "oil": "Prices"})
    'jobs, claims and hours (mostly Labour)'
    """
    rankings = _rankings(loadings, groups or {})
    series = name_some(described(name, descriptions) for name in rankings["series"].index[:3])
    shares = rankings["group"]["share"]
    for size in (1, 2):
        if shares.head(size).sum() > 0.5:
            return f"{series} (mostly {name_some(shares.index[:size])})"
    return series


def _rankings(loadings: "pd.Series[float]", groups: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    loadings = loadings.dropna().rename(index=str).sort_index()
    squares = loadings**2
    series = pd.DataFrame({"share": squares / (squares.sum() or 1.0), "loading": loadings})
    membership = [groups.get(name) for name in series.index]
    grouped = series.groupby(pd.Index(membership, dtype=object))
    tables = {"series": series, "group": grouped.agg({"share": "sum", "loading": "mean"})}
    return {
        kind: table.sort_values("share", ascending=False, kind="stable")
        for kind, table in tables.items()
    }

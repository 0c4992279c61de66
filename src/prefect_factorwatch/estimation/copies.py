"""The finding that names near copies, and says when a factor rests on them."""

from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.methods.evidence import Count
from prefect_factorwatch.methods.near_copies import NEAR_COPY, merged, near_copies
from prefect_factorwatch.methods.panel import StandardPanel
from prefect_factorwatch.methods.recommended_r import count_part
from prefect_factorwatch.methods.whitening import cleaned

_GROUPS_NAMED = 3
_SERIES_NAMED = 3


def near_copy_findings(panel: StandardPanel, count: Count) -> list[Finding]:
    """At most one finding, given the panel's recommended r.

    Where the groups would halve the panel, as with yields, close correlation is its nature.
    """
    clean = cleaned(panel)
    groups = near_copies(clean)
    distinct = merged(clean.values, groups)
    if count.n_factors is None or not groups or 2 * distinct.shape[1] <= panel.n_series:
        return []
    named = [[panel.labels[position] for position in group] for group in groups]
    series = tuple(name for group in named for name in group)
    shown = "; ".join(name_some(group, _SERIES_NAMED) for group in named[:_GROUPS_NAMED])
    if len(named) > _GROUPS_NAMED:
        shown += f"; and {counted(len(named) - _GROUPS_NAMED, 'more group')}"
    message = (
        f"{len(series):,} series are near copies of another, with changes correlated above "
        f"{NEAR_COPY}: {shown}."
    )
    without = count_part(StandardPanel(distinct), panel, count)
    if (lost := count.n_factors - without) > 0:
        message += (
            f" {counted(lost, 'factor')} {'rests' if lost == 1 else 'rest'} on them alone: with "
            f"each group counted as one series, r is {without} instead of {count.n_factors}. If "
            "the copies add nothing to your model, leave all but one of each group out."
        )
    return [Finding("near-copies", message, series, len(series))]

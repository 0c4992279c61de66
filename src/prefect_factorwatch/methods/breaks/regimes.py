"""The regimes of a panel: its dated breaks, and what changed at each."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.methods.bai_ng import bai_ng
from prefect_factorwatch.methods.breaks.dating import SHORTEST_REGIME, confirmed, date_breaks
from prefect_factorwatch.methods.breaks.statistic import principal_factors
from prefect_factorwatch.methods.evidence import Diagnostic, curve
from prefect_factorwatch.methods.panel import StandardPanel
from prefect_factorwatch.methods.recommended_r import recommended_r
from prefect_factorwatch.methods.scree import leading_vectors

FIRM_COUNT = 40  # periods; in a shorter regime, factors are easily missed
_MOST_FACTORS = 8  # the authors' bound
_SERIES_PER_FACTOR = 3  # with fewer, IC2 runs to its bound on noise
_N_MOVED = 10  # series kept for each break
_SHORTEST_SAMPLE = 60  # periods that a suggested start must leave to count on


@dataclass(frozen=True)
class _Change:
    """What happened at a break. `shifts` and the ratio need a factor on both sides."""

    space_changed: bool
    variance_ratio: float | None
    shifts: dict[str, float]


def regime_diagnostics(panel: StandardPanel) -> list[Diagnostic]:
    """Date the breaks in a panel's factor structure, and describe the regimes between them.

    Returns
    -------
    list of Diagnostic
        First ``regimes``, with the values ``n_breaks`` and ``n_factors`` (IC2's count on the whole
        sample), and the curves ``dates`` (the first period of each new regime), ``runner_up``
        (the dates of the second-best answer, if there is one), ``start`` (at most one period) and
        ``criterion`` (for 0, 1, 2, … breaks).

        If there are breaks, a ``regime`` follows for each regime, with its span as `block` and the
        values ``position``, ``n_periods`` and ``n_factors``. All but the first are compared with
        the one before: ``space_changed`` (1 or 0), ``variance_ratio`` and, where the space changed,
        the ``loading_shift`` of the series that moved most.

    Notes
    -----
    A break in the loadings looks like constant loadings on more factors whose covariance changes.
    The dates are those of `date_breaks`, which follows Duan, Bai and Han, in the number that
    their criterion prefers, less those that the factors' innovations do not confirm. The factors'
    space changed if the recommended r of two neighbouring regimes differs, or is larger for both
    together. That of a regime under 40 periods is not trusted.
    """
    if panel.n_periods < 2 * SHORTEST_REGIME:
        reason = f"they need {2 * SHORTEST_REGIME} periods, and the sample has {panel.n_periods}"
        return [Diagnostic("regimes", f"No regimes were sought: {reason}.")]
    n_factors = bai_ng(panel, max_factors=_bound(panel.n_series)).n_factors
    if not n_factors:
        return [Diagnostic("regimes", "No regimes were sought: IC2 finds no factor.")]
    factors = principal_factors(panel, n_factors)
    datings = date_breaks(factors, panel.n_series)
    ranked = sorted(datings, key=lambda dating: dating.criterion)
    answers = (confirmed(factors, dating.breaks) for dating in ranked)
    breaks = next(answers)
    runner_up = next((_dates(panel, other) for other in answers if other != breaks), None)
    regimes = _regimes(panel, breaks) if breaks else []

    dates = _dates(panel, breaks)
    start = [
        date
        for date, position, regime in zip(dates, breaks, regimes[1:], strict=True)
        if regime.values["space_changed"] and panel.n_periods - position >= _SHORTEST_SAMPLE
    ][-1:]
    curves = {"dates": dates, "start": start, "criterion": curve(d.criterion for d in datings)}
    if runner_up is not None:
        curves["runner_up"] = runner_up
    values = {"n_breaks": len(dates), "n_factors": n_factors}
    summary = _summary(dates, runner_up, start)
    return [Diagnostic("regimes", summary, values=values, curves=curves), *regimes]


def size_break(before: Floats, after: Floats, n_factors: int) -> tuple[float, Floats]:
    """The ratio of the factors' variance across a break, and how far each series' loadings moved.

    Following Koo, Wong and Zhong, the loadings after it are regressed on those before. With the
    coefficients Z the ratio is tr(ZZ')/r, and a series' shift is the length of its residual.
    """
    old, new = _loadings(before, n_factors), _loadings(after, n_factors)
    rotation = np.linalg.lstsq(old, new)[0]
    return float((rotation**2).sum() / n_factors), np.linalg.norm(new - old @ rotation, axis=1)


def _loadings(values: Floats, n_factors: int) -> Floats:
    centred = values - values.mean(axis=0)
    vectors = leading_vectors(centred, n_factors)
    return np.asarray(vectors * (centred @ vectors).std(axis=0))


def _regimes(panel: StandardPanel, breaks: Sequence[int]) -> list[Diagnostic]:
    parts = np.split(panel.values, breaks)
    counts = [_count(part) for part in parts]
    regimes = []
    for position, (first, stop) in enumerate(pairwise([0, *breaks, panel.n_periods])):
        span = " to ".join(_dates(panel, [first, stop - 1]))
        doubt = ", though it is too short for a firm count" if stop - first < FIRM_COUNT else ""
        summary = f"This regime has {counted(counts[position], 'factor')}{doubt}."
        values: dict[str, float] = {
            "position": position + 1,
            "n_periods": stop - first,
            "n_factors": counts[position],
        }
        by_series = {}
        if position:
            pair = slice(position - 1, position + 1)
            change = _compare(parts[pair], counts[pair], panel.labels)
            summary += f" {_tell(change)}"
            values["space_changed"] = int(change.space_changed)
            if change.variance_ratio is not None:
                values["variance_ratio"] = change.variance_ratio
            if change.shifts:
                by_series["loading_shift"] = change.shifts
        regimes.append(Diagnostic("regime", summary, span, values, by_series))
    return regimes


def _compare(parts: Sequence[Floats], counts: Sequence[int], labels: Sequence[str]) -> _Change:
    before, after = parts
    firm = {count for part, count in zip(parts, counts, strict=True) if len(part) >= FIRM_COUNT}
    fewer = min(firm, default=max(counts))
    space_changed = len(firm) > 1 or _count(np.vstack(parts)) > fewer
    if not fewer:
        return _Change(space_changed, None, {})
    ratio, shifts = size_break(before, after, fewer)
    moved = np.argsort(-shifts, kind="stable")[: _N_MOVED if space_changed else 0]
    return _Change(space_changed, ratio, {labels[i]: float(shifts[i]) for i in moved})


def _count(values: Floats) -> int:
    """The recommended r of some periods, without the series that stand still in them."""
    moving = values[:, np.ptp(values, axis=0) > 0]
    try:
        count = recommended_r(moving, perturbations=0, max_factors=_bound(values.shape[1]))
    except MethodError:  # too few series move
        return 0
    return count.n_factors or 0


def _bound(n_series: int) -> int:
    return min(_MOST_FACTORS, max(1, n_series // _SERIES_PER_FACTOR))


def _dates(panel: StandardPanel, positions: Sequence[int]) -> list[str]:
    return [format_period(panel.periods[position]) for position in positions]


def _tell(change: _Change) -> str:
    sentence = "The factors' variances changed at its start, and no change in their space shows."
    if change.space_changed:
        most = f", most for {name_some([*change.shifts][:3])}" if change.shifts else ""
        sentence = f"The factors' space changed at its start{most}."
    if change.variance_ratio is None:
        return sentence
    ratio = f"{change.variance_ratio:.2g}"
    return f"{sentence} The earlier factors have {ratio} times their former variance."


def _summary(dates: list[str], runner_up: list[str] | None, start: list[str]) -> str:
    if not dates:
        return "The sample is one regime: no break in the factor structure was found."
    sentences = [f"The sample has {len(dates) + 1} regimes, with {_breaks_in(dates)}."]
    if runner_up is not None:
        sentences.append(f"The runner-up has {_breaks_in(runner_up)}.")
    sentences.append("Such dates move with the sample.")
    if start:
        sentences.append(f'To leave out the older loadings, try start = "{start[0]}".')
    return " ".join(sentences)


def _breaks_in(dates: list[str]) -> str:
    if not dates:
        return "no break"
    return f"{'a break' if len(dates) == 1 else 'breaks'} in {name_some(dates, len(dates))}"

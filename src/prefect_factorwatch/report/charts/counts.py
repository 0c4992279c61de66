"""The evidence for the counts, in the plots that the papers use."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count as count_from
from itertools import takewhile

import numpy as np
from matplotlib.axes import Axes

from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.evidence import Count
from prefect_factorwatch.report.charts.chart import (
    BLUE,
    GREEN,
    GREY,
    PALE,
    PURPLE,
    RED,
    Chart,
    citation,
    counts_with,
    legend,
    numbers,
    threshold_line,
    whole_numbers,
)

_LINES = ((BLUE, "-", "o"), (RED, "--", "s"), (GREEN, "-.", "^"), (PURPLE, ":", "D"))


def static_charts(estimate: Estimate) -> Iterator[Chart]:
    if estimate.variance_shares:
        yield Chart(
            "scree",
            "Scree plot",
            "Each bar is one principal component's share of the variance: factors stand above "
            "the gentle slope that noise leaves.",
            partial(_scree, estimate.variance_shares, estimate.r),
        )
    lowest = "Each criterion weighs fit against size, and chooses the marked point, its lowest."
    for name, title, methods in (
        ("ic", "Information criteria", ("ic1", "ic2", "ic3")),
        ("pc", "Panel criteria", ("pc1", "pc2", "pc3", "bic3")),
    ):
        if counts := counts_with(estimate, methods, "criterion"):
            draw = partial(_criteria, counts, "criterion", 0)
            yield Chart(name, title, lowest, draw, citation(methods[0]))
    if counts := counts_with(estimate, ("er", "gr"), "criterion"):
        yield Chart(
            "ratios",
            "Eigenvalue ratios",
            "Each ratio compares a component with the next, and chooses the marked point, "
            "where the drop is steepest.",
            partial(_criteria, counts, "criterion", 0),
            citation("er"),
        )
    for count in counts_with(estimate, ["med"], "ratio"):
        yield Chart(
            "med",
            "Maximum eigenvalue distribution (MED) test",
            "A ratio above 1 says that more factors are needed, so the count is the first number "
            "whose ratio is not.",
            partial(_med, count),
            citation("med"),
        )


def dynamic_charts(estimate: Estimate) -> Iterator[Chart]:
    for count in counts_with(estimate, ["recommended_q"], "drop"):
        yield Chart(
            "drop",
            "Drop in the dynamic eigenvalues",
            "Each point is what a dynamic component explains, over what the next one does; the "
            "recommended q is the last steep drop that the factors' own dynamics allow.",
            partial(_criteria, [count], "drop", 1),
        )
    methods = ("hallin_liska", "hallin_liska_periodogram")
    for count in counts_with(estimate, methods, "c", "n_factors", "spread")[:1]:
        yield Chart(
            "hallin_liska",
            "Stability of the count of shocks",
            "The count falls as the penalty grows, and is read where the subsamples agree on it "
            "for the second time, so that their spread is zero.",
            partial(_stability, count),
            citation("hallin_liska"),
        )
    if counts := counts_with(estimate, ("der", "dgr", "ddr"), "ratio"):
        yield Chart(
            "dynamic_ratios",
            "Dynamic eigenvalue ratios",
            "Each ratio compares a dynamic component with the next, and chooses the marked "
            "point, where the drop is steepest.",
            partial(_criteria, counts, "ratio", 1),
            citation("der"),
        )
    for count in counts_with(estimate, ["variance_share"], "frequency", "by_frequency_1"):
        yield Chart(
            "eigenvalues_by_frequency",
            "Dynamic eigenvalues by frequency",
            "A common shock lifts its line clear of the rest, on the left if it drives slow "
            "cycles and on the right if fast ones.",
            partial(_by_frequency, count, estimate.q),
            citation("variance_share"),
        )
    for count in counts_with(estimate, ["variance_share"], "n_series", "by_n_series_1"):
        yield Chart(
            "eigenvalues_by_size",
            "Dynamic eigenvalues as series are added",
            "The line of a common shock keeps rising as the panel grows, while the others flatten.",
            partial(_by_size, count, estimate.q),
            citation("variance_share"),
        )


def _scree(shares: Sequence[float], r: int | None, axes: Axes) -> None:
    components, counted = np.arange(1, len(shares) + 1), r or 0
    axes.bar(components[counted:], shares[counted:], color=GREY)
    if counted:
        label = f"counted as factors (r = {r})"
        axes.bar(components[:counted], shares[:counted], color=BLUE, label=label)
        legend(axes)
    axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    whole_numbers(axes, "x")
    axes.set(xlabel="principal component", ylabel="share of variance")
    axes.set_xlim(0.3, len(shares) + 0.7)


def _criteria(counts: Sequence[Count], curve: str, first: int, axes: Axes) -> None:
    for count, (colour, dashes, marker) in zip(counts, _LINES, strict=False):
        values = numbers(count.curves, curve)
        candidates = np.arange(first, first + len(values))
        axes.plot(
            candidates,
            values,
            color=colour,
            linestyle=dashes,
            marker=marker,
            markersize=5.5,
            markevery=(candidates == count.n_factors).tolist(),
            label=f"{count.method}: {count.n_factors}",
        )
    whole_numbers(axes, "x")
    noun = "factors" if counts[0].target == "r" else "shocks"
    axes.set(xlabel=f"number of {noun}", ylabel=curve)
    legend(axes, columnspacing=0.8, handlelength=1.6, handletextpad=0.3)


def _med(count: Count, axes: Axes) -> None:
    ratios = numbers(count.curves, "ratio")
    axes.plot(ratios, color=BLUE, marker="o", markersize=4, label=f"med: {count.n_factors}")
    threshold_line(axes, 1, "limit")
    whole_numbers(axes, "x")
    axes.set(xlabel="number of factors", ylabel="gap over its critical value")
    axes.set_xlim(-0.5, len(ratios) - 0.5)
    axes.set_ylim(0, 1.1 * max(1, np.nanmax(ratios)))
    legend(axes)


def _stability(count: Count, axes: Axes) -> None:
    c, counts, spread = (numbers(count.curves, name) for name in ("c", "n_factors", "spread"))
    axes.step(c, counts, where="mid", color=BLUE, label="count")
    axes.plot(c, spread, color=RED, linestyle="--", linewidth=1, label="spread")
    if interval := count.curves.get("interval"):
        label = f"chosen: {count.n_factors}"
        axes.axvspan(
            *interval, facecolor=PALE, edgecolor=GREY, linewidth=0.5, zorder=0, label=label
        )
    # Nothing happens once every subsample counts no shock.
    last = c[(counts > 0) | (spread > 0)].max(initial=0)
    axes.set_xlim(0, min(c[-1], 1.2 * last + 0.1))
    whole_numbers(axes, "y")
    axes.set(xlabel="penalty constant c", ylabel="number of shocks")
    legend(axes)


def _by_frequency(count: Count, q: int | None, axes: Axes) -> None:
    _eigenvalues(count, "frequency", q, axes)
    axes.set_xticks(np.linspace(0, np.pi, 5), ["0", "π/4", "π/2", "3π/4", "π"])
    axes.set(xlabel="frequency")


def _by_size(count: Count, q: int | None, axes: Axes) -> None:
    _eigenvalues(count, "n_series", q, axes)
    whole_numbers(axes, "x")
    axes.set(xlabel="number of series")


def _eigenvalues(count: Count, against: str, q: int | None, axes: Axes) -> None:
    q = (count.n_factors or 0) if q is None else q
    positions = numbers(count.curves, against)
    names = takewhile(count.curves.__contains__, (f"by_{against}_{k}" for k in count_from(1)))
    labels = {0: f"counted as shocks (q = {q})", q: "not counted"}
    for rank, name in enumerate(names):
        axes.plot(
            positions,
            numbers(count.curves, name),
            color=BLUE if rank < q else GREY,
            linewidth=1.6 if rank < q else 0.7,
            marker="o" if len(positions) == 1 else "",
            label=labels.get(rank),
        )
    axes.set(ylabel="eigenvalue")
    axes.set_ylim(bottom=0)
    legend(axes)

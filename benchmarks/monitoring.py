"""How well the alert rules work: `python -m benchmarks.monitoring [PART ...]`."""

import tarfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import groupby, pairwise, product
from operator import attrgetter

import numpy as np
import pandas as pd

from benchmarks.common import cpu_time, data_folder, map_on_all_cores, markdown_table
from benchmarks.parts import run_parts
from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.estimation.estimating import estimate
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.evidence import Target
from prefect_factorwatch.monitoring.attribution import Attribution, attribute
from prefect_factorwatch.monitoring.data_quality import data_alerts
from prefect_factorwatch.monitoring.drift import drift
from prefect_factorwatch.monitoring.explain import explain
from prefect_factorwatch.monitoring.inquiry import Inquiry
from prefect_factorwatch.monitoring.records import Alert, Point
from prefect_factorwatch.monitoring.review import review
from prefect_factorwatch.monitoring.vintage_change import compare
from prefect_factorwatch.pipeline.prepare import choose, prepare, select
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.preparation.gaps import fill_gaps
from prefect_factorwatch.preparation.outliers import remove_outliers
from prefect_factorwatch.readers import read_bytes, read_file, to_panel
from prefect_factorwatch.simulation.monitoring import (
    CHANGING_DESIGNS,
    STABLE_DESIGNS,
    change_row,
    monitoring_panel,
)
from prefect_factorwatch.simulation.static import autoregression

PREPARATION = PreparationSettings()
MONITORING = MonitoringSettings()


def drift_history(frame: pd.DataFrame, n_points: int) -> list[Point]:
    """A point without counts for each of the last periods of a stationary panel.

    All scores come from one pass. The alerts are raised and resolved where they would be point by
    point; the series that they name are the last point's.
    """
    scores = drift(frame, path_length=n_points)
    empty = Estimate({}, pd.DataFrame(index=frame.index), pd.DataFrame(), ())
    points = []
    for place, period in enumerate(scores.curves["period"]):
        curves = {name: curve[: place + 1][-24:] for name, curve in scores.curves.items()}
        known = replace(
            scores, values={**scores.values, "score": curves["score"][-1]}, curves=curves
        )
        points.append(
            Point(place, "", period, True, replace(empty, diagnostics=(known,)), empty.loadings)
        )
    return points


def count_history(frame: pd.DataFrame, n_points: int) -> list[Point]:
    """The points among the last periods that decide when the first alert on r is raised.

    An alert needs three points in a row whose range lacks the first count. So every third point is
    estimated, and the two on each side of one that differs. r comes without its agreement.
    """

    @cache
    def point(place: int) -> Point:
        sample = frame.iloc[: len(frame) - n_points + place + 1]
        filled = fill_gaps(remove_outliers(sample, PREPARATION.outlier_iqr)[0]).values
        options = {"recommended_r": {"perturbations": 0}}
        result = estimate(filled, methods=["recommended_r"], options=options)
        return Point(place, "", result.end, True, result, result.loadings)

    places = set(range(0, n_points, MONITORING.persistence))
    for place in [place for place in places if point(place).estimate.r != point(0).estimate.r]:
        places |= set(range(place - 2, min(place + 3, n_points)))
    return [point(place) for place in sorted(places)]


def alerts_of(points: Sequence[Point]) -> list[Alert]:
    return review(points, MONITORING, Inquiry(lambda *_: Attribution(None, (), None, ""))).alerts


def delay(frame: pd.DataFrame, n_changed: int) -> float:
    """How many changed periods it takes to raise a drift alert, the alert's own included."""
    alerts = alerts_of(drift_history(frame, n_changed))
    return alerts[0].run_id + 1 if alerts else np.inf


def _quantiles(delays: Sequence[float]) -> list[str]:
    values = np.quantile(delays, [0.5, 0.9], method="inverted_cdf")
    return [f"{np.isfinite(delays).mean():.0%}", *(f"{value:g}" for value in values)]


def _stable_path(case: tuple[str, int]) -> tuple[bool, bool]:
    frame = monitoring_panel(*case)
    drifted = bool(alerts_of(drift_history(frame, 120)))
    # One more point than the ten years that are watched: the one that establishes r.
    changed = bool(alerts_of(count_history(frame, 121)))
    return drifted, changed


def stable(replications: int) -> None:
    rows = []
    for design in STABLE_DESIGNS:
        paths = map_on_all_cores(_stable_path, list(product([design], range(replications))), design)
        rows.append([design, *(f"{share:.0%}" for share in np.mean(paths, axis=0))])
    print(f"Stable paths with an alert in ten years, of {replications}\n")
    print(markdown_table(["design", "drift", "r"], rows))


def _changing_path(case: tuple[str, int]) -> float:
    frame = monitoring_panel(*case).iloc[: change_row() + 36]
    return delay(frame, 36)


def changes(replications: int) -> None:
    rows = []
    for design in CHANGING_DESIGNS:
        cases = list(product([design], range(4 * replications)))
        rows.append([design, *_quantiles(map_on_all_cores(_changing_path, cases, design))])
    print(f"Delays in periods, over {4 * replications} paths\n")
    print(markdown_table(["design", "found within 36", "median", "90th percentile"], rows))


# The frequency, the series, the periods, and how many of the last ones are watched.
SHAPES = [
    ("M", 15, 360, 120),
    ("M", 40, 360, 120),
    ("M", 100, 144, 60),
    ("Q", 60, 140, 40),
    ("Y", 40, 66, 10),
]


def _shape_path(case: tuple[tuple[str, int, int, int], int]) -> tuple[bool, float]:
    (frequency, n_series, n_periods, n_watched), seed = case
    draw = partial(monitoring_panel, n_series=n_series, n_periods=n_periods, frequency=frequency)
    alarmed = bool(alerts_of(drift_history(draw("normal", seed), n_watched)))
    return alarmed, delay(draw("new-factor", seed), n_periods - change_row(n_periods))


def shapes(replications: int) -> None:
    rows = []
    for shape in SHAPES:
        cases = list(product([shape], range(replications)))
        alarmed, delays = zip(*map_on_all_cores(_shape_path, cases, str(shape)), strict=True)
        rows.append([*shape, f"{np.mean(alarmed):.0%}", *_quantiles(delays)[:2]])
    header = ["frequency", "n", "T", "periods watched", "stable paths with a drift alert"]
    print(f"Smaller panels, over {replications} paths\n")
    print(markdown_table([*header, "new factor found", "median delay"], rows))


@cache
def _fred_md() -> pd.DataFrame:
    raw = to_panel([read_file(data_folder() / "fred-md" / "2024-08.csv")], None, None)
    settings = PreparationSettings(start="1960-01", min_observed=0.97)
    return select(raw, settings, choose(raw, settings)).values


def _planted(case: tuple[float, int, int]) -> float:
    strength, year, draw = case
    rng = np.random.default_rng([year, draw])
    start = _fred_md().index.get_loc(f"{year}-01")
    frame = _fred_md().iloc[: start + 24].copy()
    factor = autoregression(rng.normal(0, np.sqrt(0.75), 74), 0.5, burn_in=50)
    loadings = rng.normal(0, strength * frame.iloc[start - 120 : start].std())
    frame.iloc[start:] += np.outer(factor, loadings)
    return delay(frame, 24)


def real(replications: int) -> None:
    panel = _fred_md()
    episodes = alerts_of(drift_history(panel, len(panel.loc["1974-01":])))
    starts = ", ".join(f"{alert.sample_end} ({alert.details['cause']})" for alert in episodes)
    print(f"FRED-MD 2024-08, {panel.shape[1]} series, untouched, from 1974: {starts}\n")
    years = [
        year for year in range(1975, 2018, 2) if delay(panel.loc[: f"{year + 1}-12"], 24) == np.inf
    ]
    rows = []
    for strength in (0.25, 0.4, 0.6):
        cases = list(product([strength], years, range(max(1, replications // 16))))
        delays = np.array(map_on_all_cores(_planted, cases, f"g = {strength}"))
        rows.append([strength, len(cases), *_quantiles(delays)[:2]])
    print(markdown_table(["g", "planted", "found within 24 months", "median delay"], rows))


def real_time_point(raw: RawPanel, choices: Choices, *, agreement: bool = False) -> Point:
    prepared = prepare(raw, PREPARATION, choices)
    methods = ["recommended_r", "recommended_q"]
    options = {} if agreement else {method: {"perturbations": 0} for method in methods}
    result = estimate(prepared.values, methods=methods, options=options, groups=raw.groups)
    result = replace(result, diagnostics=(drift(prepared.transformed),))
    return Point(0, raw.vintage, result.end, False, result, result.loadings)


def attributor(vintages: Sequence[RawPanel], choices: Choices) -> Callable[..., Attribution]:
    def count(raw: RawPanel, target: Target) -> int | None:
        method = f"recommended_{target}"
        return estimate(prepare(raw, PREPARATION, choices).values, methods=[method]).counts[method]

    @cache
    def attribute_points(before: Point, after: Point, target: Target) -> Attribution:
        old, new = vintages[before.run_id], vintages[after.run_id]
        return attribute(old, new, partial(count, target=target))

    return attribute_points


def fred_md_vintages() -> list[RawPanel]:
    folder = data_folder() / "fred-md"
    groups = pd.read_csv(folder / "groups.csv", index_col="series")["group"].to_dict()
    with tarfile.open(folder / "vintages-2015-2026.tar.xz") as archive:
        files = {member.name: archive.extractfile(member).read() for member in archive}
    return [
        replace(
            to_panel([read_bytes(files[name], name)], None, None), vintage=name[:7], groups=groups
        )
        for name in sorted(files)
    ]


def replay(_: int) -> None:
    vintages, choices = fred_md_vintages(), None
    for raw in vintages:
        choices = choose(raw, PREPARATION, choices)
    found = map_on_all_cores(partial(real_time_point, choices=choices), vintages, "vintages")
    points = [replace(point, run_id=place) for place, point in enumerate(found)]
    attribute_points = attributor(vintages, choices)
    # Agreement moves no count and no alert, so it is computed only where a message quotes it.
    for place in {alert.run_id for alert in alerts_of(points) if alert.kind == "count-changed"}:
        points[place] = replace(
            real_time_point(vintages[place], choices, agreement=True), run_id=place
        )
    inquiry = Inquiry(attribute_points)
    result = review(points, MONITORING, inquiry)
    for target in ("r", "q"):
        runs = [next(run) for _, run in groupby(points, key=attrgetter(f"estimate.{target}"))]
        print(
            f"{target}:", ", ".join(f"{getattr(p.estimate, target)} from {p.vintage}" for p in runs)
        )
    print()
    quality = data_alerts([compare(*pair) for pair in pairwise(vintages)])
    for title, alerts in (("structural", result.alerts), ("data", quality)):
        print(f"{len(alerts)} {title} alerts in {len(vintages)} vintages\n")
        for alert in alerts:
            print(f"- {alert.vintage} to {alert.resolved_in or 'now'}: {alert.message}")
        print()
    print(*explain(result, MONITORING, inquiry), sep="\n")


def speed(_: int) -> None:
    old, new = fred_md_vintages()[-2:]
    cases = {
        "`drift`, FRED-MD": partial(drift, _fred_md()),
        "`drift`, 2,000 series": partial(
            drift, monitoring_panel("normal", 0, n_series=2000, n_periods=480)
        ),
        "`compare`, FRED-MD": partial(compare, old, new),
    }
    rows = [[name, f"{cpu_time(call, repeats=1):.3f}"] for name, call in cases.items()]
    print(markdown_table(["step", "CPU seconds"], rows))


PARTS = {part.__name__: part for part in (stable, changes, shapes, real, replay, speed)}

if __name__ == "__main__":
    run_parts(PARTS, __doc__, replications=50)

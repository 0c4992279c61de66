"""How often the recommended and the established counts move, on real and on planted histories."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import groupby, pairwise

import numpy as np
import pandas as pd

from benchmarks.common import data_folder, map_on_all_cores, markdown_table
from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.config.panel import PanelConfig
from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.config.services import Services
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.methods import recommended_q, recommended_r
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.monitoring.establishing import Tally, establish
from prefect_factorwatch.pipeline.prepare import choose, prepare, validate
from prefect_factorwatch.preparation.real_time import rewind
from prefect_factorwatch.readers import read_file, to_panel
from prefect_factorwatch.simulation.monitoring import change_row, monitoring_panel
from prefect_factorwatch.sources import published_vintages

PERSISTENCE = MonitoringSettings().persistence


def _expanding(path: str, n_points: int) -> Iterator[RawPanel]:
    raw = validate(to_panel([read_file(data_folder() / path)]))
    return (rewind(raw, n_periods) for n_periods in reversed(range(n_points)))


def _published(path: str, left_out: Sequence[str] = (), **settings: str) -> Iterator[RawPanel]:
    panel = PanelConfig(name="panel", sources=[{"path": str(data_folder() / path)}], **settings)
    vintages = published_vintages(panel, Services())
    return (validate(each.load()) for each in vintages if each.label not in left_out)


def _weekly() -> Iterator[RawPanel]:
    folder = data_folder() / "nowcast"
    faulty = pd.read_csv(folder / "us-weekly-vintages.csv").dropna()["vintage"].tolist()
    return _published("nowcast/us-weekly.csv.gz", faulty, spec=str(folder / "us-weekly-spec.xlsx"))


# The vintages of each history, and its settings.
HISTORIES = {
    "FRED-MD, as published": (partial(_published, "fred-md/vintages-2015-2026.tar.xz"), {}),
    "FRED-MD from 1985, window of 240": (
        partial(_expanding, "fred-md/2024-08.csv", 120),
        {"start": "1985-01", "window": 240},
    ),
    "FRED-QD from 1985": (
        partial(_expanding, "fred-qd/through-2025q2.csv", 41),
        {"start": "1985-Q1"},
    ),
    "weekly US panel, as published": (_weekly, {}),
    "Stock and Watson (2016)": (partial(_expanding, "panels/stock-watson-2016.csv", 41), {}),
    "euro area, medium": (partial(_expanding, "panels/euro-area-medium.csv", 61), {}),
    "Treasury yields": (partial(_expanding, "panels/us-yields.csv", 61), {}),
    "25 portfolios": (partial(_expanding, "panels/portfolios-25.csv", 61), {}),
    "euro area, large": (partial(_expanding, "panels/euro-area-large.csv", 61), {}),
    "Giannone, Reichlin and Small": (
        partial(_expanding, "panels/giannone-reichlin-small.csv", 61),
        {},
    ),
    "FRED-QD": (partial(_expanding, "fred-qd/through-2025q2.csv", 41), {}),
}


def _tallies(name: str) -> list[tuple[Tally, Tally]]:
    vintages, given = HISTORIES[name]
    settings, choices, tallies = PreparationSettings(**given), None, []
    for raw in vintages():
        choices = choose(raw, settings, choices)
        panel = as_panel(prepare(raw, settings, choices).values)
        r, q = (rule(panel, perturbations=0) for rule in (recommended_r, recommended_q))
        tallies.append((Tally(str(panel.periods[-1]), r), Tally(str(panel.periods[-1]), q)))
    return tallies


def _steadiness(tallies: Sequence[Tally]) -> list[object]:
    established = (state.established for state in establish(tallies, PERSISTENCE))
    return [
        " → ".join(str(count) for count, _ in groupby(established)),
        sum(before.n_factors != after.n_factors for before, after in pairwise(tallies)),
        f"{np.mean([np.ptp(tally.count.range) for tally in tallies]):.1f}",
    ]


def histories(_: int) -> None:
    found = map_on_all_cores(_tallies, list(HISTORIES), "histories")
    rows = [
        [
            name,
            len(pairs),
            *(cell for each in zip(*pairs, strict=True) for cell in _steadiness(each)),
        ]
        for name, pairs in zip(HISTORIES, found, strict=True)
    ]
    columns = ("established {}", "changes of the point's {}", "width of {}'s range")
    header = [column.format(target) for target in "rq" for column in columns]
    print(markdown_table(["history", "points", *header], rows))


def _growing_samples(seed: int) -> Iterable[Tally]:
    frame = monitoring_panel("new-factor", seed)
    for end in range(change_row(), len(frame) + 1):
        yield Tally(str(end), recommended_r(frame.iloc[:end], perturbations=0))


def _delay(seed: int) -> float:
    states = establish(list(_growing_samples(seed)), PERSISTENCE)
    return next((months for months, state in enumerate(states) if state.established == 4), np.inf)


def planted(replications: int) -> None:
    delays = map_on_all_cores(_delay, range(max(1, replications * 2 // 5)), "planted")
    quantiles = np.quantile(delays, [0.1, 0.5, 0.9], method="inverted_cdf")
    print(f"Months until a fourth factor is established, over {len(delays)} paths\n")
    header = ["within 60 months", "10th percentile", "median", "90th percentile"]
    cells = [f"{np.isfinite(delays).mean():.0%}", *(f"{months:g}" for months in quantiles)]
    print(markdown_table(header, [cells]))

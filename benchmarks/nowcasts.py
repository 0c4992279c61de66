"""Real-time errors of the reference nowcast of US GDP, by r, beside published nowcasts.

Usage: python -m benchmarks.nowcasts [FOLDER]

A folder keeps the prepared vintages for the next run. Empty it when the preparation changes.
"""

import pickle
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.common import cpu_time, data_folder, markdown_table
from benchmarks.speed import unit
from prefect_factorwatch.config import Config, PanelConfig
from prefect_factorwatch.core.labels import last_day
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.estimation.estimating import estimate_with_components
from prefect_factorwatch.monitoring.establishing import Tally, establish
from prefect_factorwatch.nowcasting import nowcast
from prefect_factorwatch.pipeline.prepare import PreparedPanel, choose, prepare, validate
from prefect_factorwatch.report.rows import NORMAL_90
from prefect_factorwatch.sources import published_vintages

MOST_FACTORS = 12
OTHERS = {"new_york_fed": "New York Fed", "gdpnow": "GDPNow", "spf": "SPF"}


@dataclass(frozen=True)
class Case:
    title: str
    panel: PanelConfig
    target: str
    spans: Sequence[tuple[str, str]]


def cases() -> list[Case]:
    data = data_folder()
    monthly = [data / "fred-md/vintages-2015-2026.tar.xz", data / "nowcast/gdp-vintages.xlsx"]
    fred_md = PanelConfig(name="fred-md", sources=[{"path": path} for path in monthly])
    weekly = PanelConfig(
        name="weekly",
        sources=[{"path": data / "nowcast/us-weekly.csv.gz"}],
        spec=data / "nowcast/us-weekly-spec.xlsx",
    )
    pandemic = ("2020Q1", "2021Q2")
    return [
        Case("FRED-MD", fred_md, "ROUTPUT", [("2015Q1", "2019Q4"), pandemic, ("2021Q3", "2024Q4")]),
        Case("Weekly", weekly, "GDPC1", [("2017Q1", "2019Q4"), pandemic, ("2021Q3", "2022Q4")]),
    ]


def prepared_vintages(panel: PanelConfig) -> Iterator[tuple[str, PreparedPanel]]:
    """The panel's vintages, without those that are known to be broken."""
    broken = pd.read_csv(data_folder() / "nowcast/us-weekly-vintages.csv", index_col=0).dropna()
    choices = None
    for vintage in published_vintages(panel, Config().services) or ():
        if vintage.label not in broken.index:
            raw = validate(vintage.load())
            choices = choose(raw, panel, choices)
            yield vintage.label, prepare(raw, panel, choices)


def kept_vintages(panel: PanelConfig, folder: Path | None) -> list[tuple[str, PreparedPanel]]:
    if folder is None:
        return list(prepared_vintages(panel))
    path = folder / f"{panel.name}.pickle"
    if not path.exists():
        path.write_bytes(pickle.dumps(list(prepared_vintages(panel))))
    return pickle.loads(path.read_bytes())


def annualised(growth: pd.Series) -> pd.Series:
    return 100 * np.expm1(4 * growth)


def quarter_ends(case: Case, vintages: Sequence[tuple[str, PreparedPanel]]) -> pd.DataFrame:
    """The nowcasts of each quarter from its last vintage, with the r that was served then."""
    tallies, last_of_quarter = [], {}
    for position, (label, prepared) in enumerate(vintages):
        estimate, components, _ = estimate_with_components(
            prepared.values, n_components=MOST_FACTORS, methods=["recommended_r"]
        )
        count = estimate.details["recommended_r"]
        tallies.append(Tally(estimate.end, count))
        arguments = prepared.whole, prepared.codes, [case.target], count.max_factors, components
        last_of_quarter[pd.Period(last_day(label), "Q")] = position, partial(nowcast, *arguments)
    states = list(establish(tallies, case.panel.persistence))

    tables = []
    for quarter, (position, run) in last_of_quarter.items():
        table = run().table
        table = table[table["period"] == format_period(quarter)]
        tables.append(table.assign(quarter=quarter, served=states[position].established))
    seconds = cpu_time(run, 5)
    print(f"{case.title}: one vintage takes {seconds * 1e3:.0f} ms, {seconds / unit():.2f} units\n")
    return pd.concat(tables, ignore_index=True)


def error_table(case: Case, made: pd.DataFrame) -> str:
    scores = pd.read_csv(data_folder() / "nowcast/gdp-scores.csv", index_col="quarter")
    scores.index = pd.PeriodIndex(scores.index, freq="Q")
    served = made[made["r"] == made["served"]].set_index("quarter")
    by_r = made.pivot(index="quarter", columns="r", values="value").apply(annualised)
    nowcasts = {
        "the served r": annualised(served["value"]),
        **{f"r = {r}": by_r[r] for r in by_r.columns[1:]},
        "AR(2)": by_r[0],
        **{name: scores[column] for column, name in OTHERS.items()},
    }
    errors = pd.DataFrame(nowcasts).sub(scores["first_release"], axis="index")
    reach = NORMAL_90 * served["standard_error"]
    low, high = annualised(served["value"] - reach), annualised(served["value"] + reach)
    covered = scores["first_release"].reindex(served.index).between(low, high)

    columns = []
    for first, last in case.spans:
        span = errors.loc[first:last]
        # A source that lacks some of the quarters would not be comparable.
        sizes = (span**2).mean(skipna=False) ** 0.5
        counts = ", ".join(map(str, served["r"].loc[first:last].unique()))
        cover = f"{covered.loc[first:last].sum()} of {len(span)}"
        columns.append(
            [*("–" if np.isnan(size) else f"{size:.2f}" for size in sizes), counts, cover]
        )
    names = [*nowcasts, "r that was served", "releases within its 90% interval"]
    header = [case.title, *(f"{first} to {last}".replace("Q", "-Q") for first, last in case.spans)]
    return markdown_table(header, list(zip(names, *columns, strict=True)))


def main(folder: Path | None) -> None:
    with threadpool_limits(1):
        for case in cases():
            made = quarter_ends(case, kept_vintages(case.panel, folder))
            print(error_table(case, made), end="\n\n", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else None)

"""Words that the alerts and the explanation share."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from prefect_factorwatch.estimation.leaders import leaders, leading_phrase
from prefect_factorwatch.monitoring.records import Point

NAMES = {"r": "The number of static factors (r)", "q": "The number of dynamic factors (q)"}


@dataclass(frozen=True)
class Leaders:
    """The series and groups that lead a direction, strongest first, and a phrase naming them."""

    series: list[str] = field(default_factory=list)
    groups: list[str] = field(default_factory=list)
    phrase: str = ""

    @classmethod
    def of(cls, loadings: "pd.Series[float]", groups: Mapping[str, str]) -> "Leaders":
        table = leaders(loadings.to_frame("factor"), groups)

        def names(kind: str) -> list[str]:
            rows = table[table["kind"] == kind]
            return list(rows["name"][rows["share"] >= rows["share"].max() / 4])

        return cls(names("series"), names("group"), leading_phrase(loadings, groups))


def when(point: Point) -> str:
    """A point's place in time, in words that can follow "in"."""
    return f"the sample ending {point.sample_end}" if point.pseudo else f"vintage {point.vintage}"


def side(old: int, new: int) -> str:
    return "higher" if new > old else "lower"

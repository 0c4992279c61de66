"""Words that the alerts and the explanation share."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from prefect_factorwatch.core.findings import counted
from prefect_factorwatch.estimation.leaders import leaders, leading_phrase
from prefect_factorwatch.estimation.naming import NamedFactors
from prefect_factorwatch.monitoring.records import Point, Standing

NAMES = {"r": "The number of static factors (r)", "q": "The number of dynamic factors (q)"}


@dataclass(frozen=True)
class Leaders:
    """The series and groups that lead a direction, strongest first, and a phrase naming them."""

    series: list[str]
    groups: list[str]
    phrase: str

    @classmethod
    def of(
        cls,
        loadings: "pd.Series[float]",
        groups: Mapping[str, str],
        descriptions: Mapping[str, str],
    ) -> "Leaders":
        table = leaders(loadings.to_frame("factor"), groups)

        def names(kind: str) -> list[str]:
            rows = table[table["kind"] == kind]
            return list(rows["name"][rows["share"] >= rows["share"].max() / 4])

        return cls(names("series"), names("group"), leading_phrase(loadings, groups, descriptions))


@dataclass(frozen=True)
class FactorChange:
    """The named factors that a change of r brought or took, and the leaders of the first.

    `phrase` is such as "a new factor, Housing, led by …" or "a factor, Housing, that was led by …".
    """

    gained: bool
    names: list[str]
    leaders: Leaders
    phrase: str

    @property
    def sentence(self) -> str:
        return f"The panel has {'gained' if self.gained else 'lost'} {self.phrase}."


def factor_change(
    before: NamedFactors,
    after: NamedFactors,
    groups: Mapping[str, str],
    descriptions: Mapping[str, str],
) -> FactorChange | None:
    """What one of two points has and the other lacks; None if they have as many factors."""
    difference = len(after.names) - len(before.names)
    if not difference:
        return None
    gained = difference > 0
    more, fewer = (after, before) if gained else (before, after)
    names = more.absent_from(fewer)[: abs(difference)]
    loadings = more.loadings[names[0]]
    noun, led = ("new factor", "led by") if gained else ("factor", "that was led by")
    if len(names) == 1:
        phrase = f"a {noun}, {names[0]}, {led} {leading_phrase(loadings, None, descriptions)}"
    else:
        phrase = f"{counted(len(names), noun)}: {'; '.join(names)}"
    return FactorChange(gained, names, Leaders.of(loadings, groups, descriptions), phrase)


def when(point: Point) -> str:
    """A point's place in time, in words that can follow "in"."""
    return f"the sample ending {point.sample_end}" if point.pseudo else f"vintage {point.vintage}"


def capped_pin(q: Standing) -> str:
    return f"q is pinned at {q.pinned}, but cannot exceed r, so {q.served} is served."


def side(old: int, new: int) -> str:
    return "higher" if new > old else "lower"

"""A target's track record as the page tells it: at one distance from the period's end."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.core.rounding import rounded
from prefect_factorwatch.nowcasting import nowcast_errors, track_record
from prefect_factorwatch.nowcasting.reference import AUTOREGRESSION
from prefect_factorwatch.nowcasting.scoring import MIN_PERIODS, History


@dataclass(frozen=True, eq=False)
class Track:
    """How the nowcasts of one target that were made `months_left` before its period's end did.

    `calm` and `wild` hold the rows of `track_record` by r, and `errors` those of `nowcast_errors`.
    """

    target: str
    served_r: int
    months_left: int
    calm: Mapping[int, Mapping[Any, Any]]
    wild: Mapping[int, Mapping[Any, Any]]
    errors: pd.DataFrame

    @property
    def when(self) -> str:
        """In words that can follow "made"."""
        if not self.months_left:
            return "in the period's last month"
        side = "before" if self.months_left > 0 else "after"
        return f"{counted(abs(self.months_left), 'month')} {side} the period's last month"

    @property
    def summary(self) -> str:
        if not self.calm:
            return "Only wild periods have been scored so far."
        served, rival = self.calm[self.served_r], self.calm.get(AUTOREGRESSION)
        rmse = served["rmse"]
        releases = counted(served["n_periods"], "past release")
        aside = " outside wild periods" if self.wild else ""
        text = (
            f"Over {releases}{aside}, the root mean squared error was "
            f"{rounded(rmse, rmse)} with {model(self.served_r)}"
        )
        if rival and self.served_r != AUTOREGRESSION:
            text += f", and {rounded(rival['rmse'], rmse)} with an autoregression"
        return f"{text}. {self._verdict()}"

    def _verdict(self) -> str:
        verdicts = {r: row["verdict"] for r, row in self.calm.items() if r != self.served_r}
        if set(verdicts.values()) <= {"untested"}:
            return f"It takes {MIN_PERIODS} releases to tell a difference from noise."
        if better := [model(r) for r, verdict in verdicts.items() if verdict == "better"]:
            return f"It would have been lower, beyond noise, with {name_some(better)}."
        if verdicts.get(AUTOREGRESSION) == "noise":
            return "That difference may be noise, and no other count has done better beyond noise."
        return "No other count has done better beyond noise."


def model(r: int) -> str:
    return "an autoregression" if r == AUTOREGRESSION else counted(r, "factor")


def tracks(history: History, served_r: int) -> Iterator[Track]:
    """For each target that has been scored, the nowcasts made nearest to the period's end."""
    errors = nowcast_errors(history)
    for target, record in track_record(history, served_r).groupby("target"):
        # Vintages a quarter apart may meet a period's end only now and then.
        scored = record[record["r"] == served_r].groupby("months_left")["n_periods"].sum()
        usual = scored.index[scored >= scored.max() / 2]
        months_left = int(min(usual, key=abs))
        rows = record[record["months_left"] == months_left]
        calm, wild = (
            {row["r"]: row for row in rows[rows["wild"] == kind].to_dict("records")}
            for kind in (False, True)
        )
        own = errors[(errors["target"] == target) & (errors["months_left"] == months_left)]
        yield Track(str(target), served_r, months_left, calm, wild, own)

"""Comparisons between neighbouring vintages and between runs, each worked out once."""

import functools
import hashlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from prefect_factorwatch.core import progress
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.methods.evidence import Target
from prefect_factorwatch.monitoring.attribution import Attribution, attribute
from prefect_factorwatch.monitoring.data_quality import VintageChange, compare
from prefect_factorwatch.monitoring.records import Point
from prefect_factorwatch.pipeline.history import History, known_to_run, read_history
from prefect_factorwatch.store import points, vintages
from prefect_factorwatch.store.database import Database
from prefect_factorwatch.store.estimate_writing import RunKey

_Result = TypeVar("_Result")
_CHANGE = TypeAdapter(VintageChange)
_ATTRIBUTION = TypeAdapter(Attribution)


class Comparisons:
    """A history's comparisons. With `keep`, new ones are stored for the next time."""

    def __init__(self, database: Database, history: History, *, keep: bool) -> None:
        self._database, self._history, self._keep = database, history, keep
        self._excluded = sorted(history.analysis.settings.exclude)
        self._read_vintage = functools.lru_cache(maxsize=2)(self._read)

    def vintage_changes(self, stored: Sequence[vintages.Vintage]) -> list[VintageChange]:
        """What changed from each vintage to the next, in the series that are not excluded."""
        pairs = list(pairwise(stored))
        return [self.change(*pair) for pair in progress.track(pairs, "Comparing vintages")]

    def attribution(self, before: Point, after: Point, target: Target) -> Attribution:
        def work_out() -> Attribution:
            with self._database.snapshot() as connection:
                old, new = (known_to_run(connection, point.run_id) for point in (before, after))
            return attribute(old, new, lambda raw: self._history.analysis.count(raw, target))

        return self._once(
            f"{target} of runs {before.run_id} {after.run_id}", _ATTRIBUTION, work_out
        )

    def change(self, old: vintages.Vintage, new: vintages.Vintage) -> VintageChange:
        def work_out() -> VintageChange:
            return compare(self._read_vintage(old), self._read_vintage(new))

        excluded = hashlib.sha256(repr(self._excluded).encode()).hexdigest()[:8]
        return self._once(f"vintages {old.id} {new.id} less {excluded}", _CHANGE, work_out)

    def _read(self, vintage: vintages.Vintage) -> RawPanel:
        with self._database.snapshot() as connection:
            raw = vintages.read_vintage(connection, vintage)
        return replace(raw, values=raw.values.drop(columns=self._excluded, errors="ignore"))

    def _once(
        self, subject: str, adapter: TypeAdapter[_Result], work_out: Callable[[], _Result]
    ) -> _Result:
        with self._database.snapshot() as connection:
            stored = points.read_comparison(connection, self._history.panel_id, subject)
        with suppress(ValidationError):  # not there, or in the shape of another release
            return adapter.validate_python(stored)
        result = work_out()
        if self._keep:
            content = adapter.dump_python(result, mode="json")
            with self._database.writing() as connection:
                points.write_comparison(connection, self._history.panel_id, subject, content)
        return result


def compare_with_previous(database: Database, key: RunKey) -> None:
    """Spare the review a comparison, while both vintages are still in memory."""
    with database.snapshot() as connection:
        history = read_history(connection, key.history_id)
        stored = vintages.current_vintages(connection, history.panel_id)
    for old, new in pairwise(stored):
        if new.id == key.vintage_id:
            Comparisons(database, history, keep=True).change(old, new)

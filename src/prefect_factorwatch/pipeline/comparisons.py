"""Comparisons between neighbouring vintages and between runs, each worked out once."""

import functools
import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from prefect_factorwatch import progress
from prefect_factorwatch.methods.results import Target
from prefect_factorwatch.monitoring.attribution import Attribution, attribute
from prefect_factorwatch.monitoring.data_quality import VintageChange, compare
from prefect_factorwatch.pipeline.history import History, known_to_run
from prefect_factorwatch.raw_panel import RawPanel
from prefect_factorwatch.records import Point
from prefect_factorwatch.store import points, vintages
from prefect_factorwatch.store.database import Database

_Result = TypeVar("_Result")
_CHANGE = TypeAdapter(VintageChange)
_ATTRIBUTION = TypeAdapter(Attribution)


class Comparisons:
    """A history's comparisons. With `keep`, new ones are stored for the next time."""

    def __init__(self, database: Database, history: History, *, keep: bool) -> None:
        self._database, self._history, self._keep = database, history, keep
        self._excluded = sorted(history.analysis.settings.exclude)
        self._read_vintage = functools.lru_cache(maxsize=2)(self._read)
        with database.reading() as connection:
            self._stored = points.read_comparisons(connection, history.panel_id)

    def vintage_changes(self, stored: Sequence[vintages.Vintage]) -> list[VintageChange]:
        """What changed from each vintage to the next, in the series that are not excluded."""
        pairs = list(pairwise(stored))
        return [self._change(*pair) for pair in progress.track(pairs, "Comparing vintages")]

    def attribution(self, before: Point, after: Point, target: Target) -> Attribution:
        def work_out() -> Attribution:
            with self._database.reading() as connection:
                old, new = (known_to_run(connection, point.run_id) for point in (before, after))
            return attribute(old, new, lambda raw: self._history.analysis.count(raw, target))

        return self._once(
            f"{target} of runs {before.run_id} {after.run_id}", _ATTRIBUTION, work_out
        )

    def _change(self, old: vintages.Vintage, new: vintages.Vintage) -> VintageChange:
        def work_out() -> VintageChange:
            return compare(self._read_vintage(old), self._read_vintage(new))

        excluded = hashlib.sha256(repr(self._excluded).encode()).hexdigest()[:8]
        return self._once(f"vintages {old.id} {new.id} less {excluded}", _CHANGE, work_out)

    def _read(self, vintage: vintages.Vintage) -> RawPanel:
        with self._database.reading() as connection:
            raw = vintages.read_vintage(connection, vintage)
        return replace(raw, values=raw.values.drop(columns=self._excluded, errors="ignore"))

    def _once(
        self, subject: str, adapter: TypeAdapter[_Result], work_out: Callable[[], _Result]
    ) -> _Result:
        try:
            return adapter.validate_python(self._stored[subject])
        except (KeyError, ValidationError):  # not there, or in the shape of another release
            result = work_out()
        self._stored[subject] = content = adapter.dump_python(result, mode="json")
        if self._keep:
            with self._database.writing() as connection:
                points.write_comparison(connection, self._history.panel_id, subject, content)
        return result

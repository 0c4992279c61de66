"""Working a thing out once, and finding it in the database afterwards."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from prefect_factorwatch.store.cache import read_cache, write_cache
from prefect_factorwatch.store.database import Database

_Result = TypeVar("_Result")
_BATCH = 20  # results that a killed process may have to work out again


class Memory:
    """A panel's cache. With `keep` what is new is stored, in batches and on leaving the block."""

    def __init__(self, database: Database, panel_id: int, *, keep: bool) -> None:
        self._database, self._panel_id, self._keep = database, panel_id, keep
        with database.snapshot() as connection:
            self._stored = read_cache(connection, panel_id)
        self._known: dict[str, Any] = {}
        self._unsaved: dict[str, Any] = {}

    def __enter__(self) -> "Memory":
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if error is None:
            self._save()

    def recall(self, subject: str, adapter: TypeAdapter[_Result]) -> _Result | None:
        if subject not in self._known and subject in self._stored:
            with suppress(ValidationError):  # in the shape of another release
                self._known[subject] = adapter.validate_json(self._stored[subject])
        return self._known.get(subject)

    def once(
        self, subject: str, adapter: TypeAdapter[_Result], work_out: Callable[[], _Result]
    ) -> _Result:
        if (known := self.recall(subject, adapter)) is not None:
            return known
        self._known[subject] = result = work_out()
        self._unsaved[subject] = adapter.dump_python(result, mode="json")
        if len(self._unsaved) >= _BATCH:
            self._save()
        return result

    def _save(self) -> None:
        if self._keep and self._unsaved:
            with self._database.writing() as connection:
                write_cache(connection, self._panel_id, self._unsaved)
        self._unsaved = {}

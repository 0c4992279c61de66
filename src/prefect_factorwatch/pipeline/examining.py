"""What the screening and the data alerts need to know of stored vintages, each worked out once."""

import functools
from dataclasses import asdict, dataclass, replace

from pydantic import TypeAdapter

from prefect_factorwatch.core import revision
from prefect_factorwatch.core.digests import digest
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.monitoring import holding
from prefect_factorwatch.monitoring.data_events import Event
from prefect_factorwatch.monitoring.vintage_change import VintageChange, compare
from prefect_factorwatch.pipeline.analysis import Analysis
from prefect_factorwatch.pipeline.history import History
from prefect_factorwatch.pipeline.memory import Memory
from prefect_factorwatch.pipeline.prepare import choose
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.store.cache import write_cache
from prefect_factorwatch.store.database import Database
from prefect_factorwatch.store.estimates import EstimateKey
from prefect_factorwatch.store.vintages import Vintage, read_vintage


@dataclass(frozen=True)
class _Profile:
    """A vintage's last period with a value, and the faults that it shows without a comparison."""

    last_period: str | None
    faults: list[Event]


_PROFILE = TypeAdapter(_Profile)
_CHANGE = TypeAdapter(VintageChange)
_CHOICES = TypeAdapter(list[Choices])
_REASON = TypeAdapter(str)


def remember_unfit(database: Database, history: History, key: EstimateKey, why: PanelError) -> None:
    """Note that an estimate could not be made, so that the next plan does without it."""
    with database.writing() as connection:
        write_cache(connection, history.panel_id, {_unfit_subject(key): str(why)})


def _unfit_subject(key: EstimateKey) -> str:
    return f"unfit {digest(asdict(key))}"


class StoredVintages:
    """A panel's vintages as a history sees them: without the excluded series, and with choices."""

    def __init__(
        self, database: Database, history: History, memory: Memory, max_invalid: float = 1.0
    ) -> None:
        self._database, self._history, self._memory = database, history, memory
        self._max_invalid = max_invalid
        self._seen_as = digest(revision.NUMBER, sorted(history.settings.exclude))
        self._read = functools.lru_cache(maxsize=3)(self._read_by_id)
        self._vintages: dict[int, Vintage] = {}
        self._chosen: dict[int, tuple[Choices, str]] = {}

    def last_period(self, vintage: Vintage) -> str | None:
        return self._profile(vintage).last_period

    def change(self, old: Vintage, new: Vintage) -> VintageChange:
        subject = f"vintages {old.id} {new.id} {self._seen_as}"
        return self._memory.once(subject, _CHANGE, lambda: compare(self._raw(old), self._raw(new)))

    def faults(self, good: Vintage | None, vintage: Vintage) -> list[Event]:
        if good is None:
            return self._profile(vintage).faults
        requests = {good.request_hash, vintage.request_hash} - {None}
        faults = holding.faults(self.change(good, vintage), asked=len(requests) > 1)
        if good.label != vintage.label:
            return faults
        itself = f"vintage {good.label}", "its earlier revision"
        return [replace(each, text=each.text.replace(*itself)) for each in faults]

    def unfit(self, previous: Vintage | None, vintage: Vintage, *, trying: bool) -> str | None:
        """Without `trying`, a vintage passes for fit until its estimate has failed."""
        self._choose(previous, vintage)

        def try_to_prepare() -> str:
            analysis = Analysis(self._history.settings, self.choices(vintage))
            try:
                analysis.prepare(self._raw(vintage), self._max_invalid)
            except PanelError as error:
                return str(error)
            return ""

        if trying:
            subject = f"tried {digest(asdict(self.key(vintage)))}"
            return self._memory.once(subject, _REASON, try_to_prepare) or None
        return self.failure(self.key(vintage))

    def failure(self, key: EstimateKey) -> str | None:
        return self._memory.recall(_unfit_subject(key), _REASON)

    def choices(self, vintage: Vintage) -> Choices:
        """Those in force at a vintage that the screening has let in."""
        return self._chosen[vintage.id][0]

    def key(self, vintage: Vintage) -> EstimateKey:
        chosen = self._chosen[vintage.id][1]
        basis = digest(revision.NUMBER, chosen, vintage.naming_hash, self._max_invalid)
        return EstimateKey(self._history.id, vintage.id, "", basis)

    def _choose(self, previous: Vintage | None, vintage: Vintage) -> None:
        """Carry on the choices of the vintage before, and add those for series that are new."""
        carried = previous and not vintage.choose_again and self._chosen[previous.id]
        earlier, known_as = carried or (None, "")

        def if_new() -> list[Choices]:
            choices = choose(self._raw(vintage), self._history.settings, earlier)
            return [] if choices == earlier else [choices]

        subject = f"choices {self._history.id} {vintage.id} {digest(revision.NUMBER, known_as)}"
        if new := self._memory.once(subject, _CHOICES, if_new):
            self._chosen[vintage.id] = new[0], digest(asdict(new[0]))
        else:
            assert carried
            self._chosen[vintage.id] = carried

    def _profile(self, vintage: Vintage) -> _Profile:
        def work_out() -> _Profile:
            raw = self._raw(vintage)
            last = raw.values.last_valid_index()
            return _Profile(
                None if last is None else format_period(last), holding.first_faults(raw)
            )

        return self._memory.once(f"vintage {vintage.id} {self._seen_as}", _PROFILE, work_out)

    def _raw(self, vintage: Vintage) -> RawPanel:
        self._vintages[vintage.id] = vintage
        return self._read(vintage.id)

    def _read_by_id(self, vintage_id: int) -> RawPanel:
        with self._database.snapshot() as connection:
            raw = read_vintage(connection, self._vintages[vintage_id])
        return raw.without(self._history.settings.exclude)

"""The history that a panel should have, given its vintages, its settings and the algorithms."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd
import sqlalchemy as sa

from prefect_factorwatch.core import labels, revision
from prefect_factorwatch.core.digests import digest
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.periods import format_period, parse_period
from prefect_factorwatch.monitoring.screening import CANNOT_BE_ESTIMATED, UNFIT, Verdict, screen
from prefect_factorwatch.pipeline.examining import StoredVintages
from prefect_factorwatch.pipeline.history import History, open_history
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.memory import Memory
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.store import estimates, panels, vintages
from prefect_factorwatch.store.estimates import EstimateKey
from prefect_factorwatch.store.tables import Record
from prefect_factorwatch.store.vintages import Vintage


@dataclass(frozen=True)
class Planned:
    """One point of the history, and the stored estimates of its vintage.

    Attributes
    ----------
    label
        The vintage's, or in pseudo real time the period to which it is taken back.
    choices
        In pseudo real time the sample's start alone: the rest is chosen from the data known then.
    rewound
        The periods by which pseudo real time goes back.
    """

    key: EstimateKey
    label: str
    choices: Choices
    stored: Sequence[Record]
    rewound: int = 0
    restart: bool = False

    @property
    def exact(self) -> Record | None:
        return next((each for each in self.stored if each.basis == self.key.basis), None)

    @property
    def record(self) -> Record | None:
        """Its estimate, or until that is made, the last one by other algorithms."""
        outdated = (each for each in reversed(self.stored) if each.revision != revision.NUMBER)
        return self.exact or next(outdated, None)


@dataclass(frozen=True)
class Facts:
    """All that the database holds towards a plan."""

    vintages: list[Vintage]
    records: Sequence[Record]
    first_cut: str | None
    is_shown: bool

    @classmethod
    def read(cls, connection: sa.Connection, history: History) -> "Facts":
        panel = panels.get_panel(connection, history.panel_id)
        return cls(
            vintages.all_vintages(connection, history.panel_id),
            estimates.records_of(connection, history.id),
            panel.first_cut,
            panel.history_id == history.id,
        )


@dataclass(frozen=True)
class Plan:
    """`passed_over` gives the reason for each period to which no vintage could be taken back."""

    history: History
    facts: Facts
    verdicts: list[Verdict[Vintage]]
    points: list[Planned]
    passed_over: dict[str, str]
    examined: StoredVintages
    memory: Memory

    @property
    def used(self) -> list[Vintage]:
        return [verdict.vintage for verdict in self.verdicts if verdict.state == "used"]


def plan_history(job: Job) -> Plan:
    history = open_history(job.database, job.panel)
    with job.database.snapshot() as connection:
        facts = Facts.read(connection, history)
    stored = defaultdict(list)
    for record in facts.records:
        stored[record.vintage_id, record.cut].append(record)

    with Memory(job.database, history.panel_id, keep=True) as memory:
        examined = StoredVintages(job.database, history, memory, job.panel.max_absent)
        verdicts = screen(
            _choosing_by_label(facts.vintages), examined, job.panel.persistence, labels.today()
        )
    used = [verdict.vintage for verdict in verdicts if verdict.state == "used"]
    unfit = [each for each in verdicts if each.state == "held" and each.has(UNFIT)]
    if unfit and not used and not facts.is_shown:
        # Settings that suit no vintage must not take away what is served.
        raise PanelError(unfit[-1].reason.removeprefix(CANNOT_BE_ESTIMATED).rstrip("."))
    points: list[Planned] = []
    for vintage in used:
        choices = examined.choices(vintage)
        restart = vintage.choose_again and bool(points) and choices != points[-1].choices
        key = examined.key(vintage)
        points.append(Planned(key, vintage.label, choices, stored[vintage.id, ""], restart=restart))

    cuts = []
    if facts.first_cut and points and points[0].record:
        cuts = list(_cuts(points[0], used[0], facts.first_cut, history, examined))
    passed_over = {cut.label: reason for cut in cuts if (reason := examined.failure(cut.key))}
    pseudo = [
        replace(cut, stored=stored[cut.key.vintage_id, cut.label])
        for cut in cuts
        if cut.label not in passed_over
    ]
    return Plan(history, facts, verdicts, [*pseudo, *points], passed_over, examined, memory)


def _choosing_by_label(stored: Sequence[Vintage]) -> list[Vintage]:
    """The wish to choose anew belongs to a label, and so outlasts a revision."""
    anew = {each.label for each in stored if each.choose_again}
    return [replace(each, choose_again=each.label in anew) for each in stored]


def _cuts(
    first: Planned, vintage: Vintage, since: str, history: History, examined: StoredVintages
) -> Iterator[Planned]:
    """The points in pseudo real time: the first vintage, taken back to each earlier sample end."""
    assert first.record is not None
    end = parse_period(first.record.sample_end, vintage.frequency)
    # The vintage's ragged edge lies beyond its sample, unless `end` has cut that off.
    last = examined.last_period(vintage) if history.settings.end else None
    edge = parse_period(last, vintage.frequency) if last else end
    periods = vintage.periods
    period: pd.Period
    for period in periods[(periods >= parse_period(since, vintage.frequency)) & (periods < end)]:
        cut, rewound = format_period(period), edge.ordinal - period.ordinal
        basis = digest(first.key.basis, rewound)
        key = replace(first.key, cut=cut, basis=basis)
        yield Planned(key, cut, Choices(start=first.choices.start), (), rewound)

"""Which estimates a history lacks, and making one of them."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import reduce

import sqlalchemy as sa

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.monitoring import counts
from prefect_factorwatch.monitoring.establishing import Tally, decides_alone
from prefect_factorwatch.pipeline.analysis import Analysis, left_out
from prefect_factorwatch.pipeline.examining import remember_unfit
from prefect_factorwatch.pipeline.history import known_at, read_history
from prefect_factorwatch.pipeline.job import Job
from prefect_factorwatch.pipeline.planning import Plan, Planned, plan_history
from prefect_factorwatch.pipeline.prepare import choose
from prefect_factorwatch.pipeline.scope import Scope
from prefect_factorwatch.preparation.choices import Choices
from prefect_factorwatch.store import estimates, points
from prefect_factorwatch.store.estimate_reading import read_point
from prefect_factorwatch.store.estimate_writing import write_estimate
from prefect_factorwatch.store.estimates import EstimateKey

# The factors and the history rest on the recommended r.
_ALWAYS = Scope(methods=("recommended_r",))


@dataclass(frozen=True)
class Order:
    """An estimate to make. It can go to another machine."""

    key: EstimateKey
    label: str
    choices: Choices
    rewound: int
    scope: Scope


def orders_to_do(job: Job, *, everything: bool = False, vintage: str | None = None) -> list[Order]:
    """The next estimates to make. Ask again once they are made, until there are none.

    Every point that has no estimate gets one. An estimate by earlier algorithms, or with fewer
    results than are wanted, is made again if it is the newest or that of `vintage`, if the served
    counts rest on it, or with `everything`.
    """
    plan = plan_history(job)
    wanted = Scope.of(job.panel).widened(_ALWAYS)
    real = [point for point in plan.points if not point.key.cut]
    if real and real[0].record is None:
        # Should it prove unfit, the later points get other choices.
        return [_order(real[0], wanted)]
    to_do = [
        point
        for point in plan.points
        if point.record is None
        or ((everything or point.label == vintage) and not _is_done(point, wanted))
    ]
    orders = {point.key: _order(point, wanted) for point in to_do}
    if real:
        with job.database.snapshot() as connection:
            served = points.read_points(connection, plan.history.id)[-1:]
            r = max((point.standings["r"].established or 0 for point in served), default=0)
            if not _is_done(real[-1], newest := wanted.widened(Scope(n_factors=r))):
                orders[real[-1].key] = _order(real[-1], newest)
            if not orders:
                return [_order(each, wanted) for each in _relied_on(connection, job, plan, wanted)]
    return list(orders.values())


def _is_done(point: Planned, wanted: Scope) -> bool:
    return point.exact is not None and Scope.stored(point.exact.scope).covers(wanted)


def _order(point: Planned, wanted: Scope) -> Order:
    held = (Scope.stored(record.scope) for record in point.stored)
    scope = reduce(Scope.widened, held, Scope()).model_copy(update={"n_factors": 0})
    if point.exact is not None:
        scope = scope.widened(Scope.stored(point.exact.scope))
    return Order(point.key, point.label, point.choices, point.rewound, scope.widened(wanted))


def _relied_on(connection: sa.Connection, job: Job, plan: Plan, wanted: Scope) -> list[Planned]:
    """Some outdated points, unless the newer ones settle the served counts without them."""
    targets = [target for target in counts.TARGETS if wanted.has(f"recommended_{target}")]

    def is_outdated(point: Planned) -> bool:
        scope = point.exact and Scope.stored(point.exact.scope)
        return not scope or not all(scope.has(f"recommended_{target}") for target in targets)

    outdated = [position for position, point in enumerate(plan.points) if is_outdated(point)]
    if not outdated:
        return []
    newer, persistence = plan.points[outdated[-1] + 1 :], job.panel.persistence
    tallies = _tallies(connection, newer)
    if all(decides_alone(tallies[target], persistence) for target in targets):
        return []
    # The stretch grows by half each time, so that few rounds are needed and little is wasted.
    return [plan.points[position] for position in outdated[-max(persistence, len(newer) // 2) :]]


def _tallies(connection: sa.Connection, planned: Sequence[Planned]) -> dict[str, list[Tally]]:
    read = [read_point(connection, each.record.id, each.restart) for each in planned if each.record]
    return {target: [counts.tally(point, target) for point in read] for target in counts.TARGETS}


def make_estimate(job: Job, order: Order, flow_run_id: str | None = None) -> bool:
    """Prepare, estimate and store one point. Returns False if it is stored already, or is unfit."""
    key = order.key
    with job.database.snapshot() as connection:
        if _is_stored(connection, order):
            return False
        history = read_history(connection, key.history_id)
        raw = known_at(connection, key.vintage_id, order.rewound)
    try:
        choices = choose(raw, history.settings, order.choices) if key.cut else order.choices
        analysis = Analysis(history.settings, choices)
        computed = analysis.compute(raw, analysis.prepare(raw, job.panel.max_absent), order.scope)
    except PanelError as error:
        remember_unfit(job.database, history, key, error)
        return False

    result = computed.estimate
    ran = tuple(name for name in result.details if not left_out(name, result.n_series))
    scope = order.scope.widened(Scope(methods=ran, n_factors=computed.n_nowcast_factors))
    with job.database.writing() as connection:
        if _is_stored(connection, order):
            return False
        write_estimate(
            connection,
            key,
            computed,
            scope=scope.model_dump(mode="json"),
            choices=asdict(choices),
            rewound=order.rewound,
            flow_run_id=flow_run_id,
        )
    return True


def _is_stored(connection: sa.Connection, order: Order) -> bool:
    record = estimates.find_record(connection, order.key)
    return record is not None and Scope.stored(record.scope).covers(order.scope)

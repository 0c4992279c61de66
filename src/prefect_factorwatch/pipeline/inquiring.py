"""The answers that the review's inquiry needs from the store, each worked out once."""

from collections.abc import Sequence

import numpy as np
from pydantic import TypeAdapter

from prefect_factorwatch.core import revision
from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.methods.evidence import Target
from prefect_factorwatch.monitoring.attribution import Attribution, attribute
from prefect_factorwatch.monitoring.inquiry import Consequence, Inquiry, rotate
from prefect_factorwatch.monitoring.records import Point
from prefect_factorwatch.nowcasting import consequence
from prefect_factorwatch.pipeline.history import inputs_of
from prefect_factorwatch.pipeline.memory import Memory
from prefect_factorwatch.store.database import Database
from prefect_factorwatch.store.nowcasts import read_nowcast_history

_ATTRIBUTION = TypeAdapter(Attribution)
_WEIGHTS = TypeAdapter(list[list[float]])
_NOT_RECORDED = Attribution(None, (), None, "What moved it was not recorded.")


def stored_inquiry(
    database: Database, memory: Memory, points: Sequence[Point], *, may_estimate: bool
) -> Inquiry:
    def attribution(before: Point, after: Point, target: Target) -> Attribution:
        def work_out() -> Attribution:
            with database.snapshot() as connection:
                _, old = inputs_of(connection, before.run_id)
                analysis, new = inputs_of(connection, after.run_id)
            return attribute(old, new, lambda raw: analysis.count(raw, target))

        subject = f"{target} of runs {before.run_id} {after.run_id}"
        # Today's algorithms cannot tell what moved a count of earlier ones.
        if may_estimate and after.revision == revision.NUMBER:
            return memory.once(subject, _ATTRIBUTION, work_out)
        return memory.recall(subject, _ATTRIBUTION) or _NOT_RECORDED

    def rotation(point: Point, n_factors: int) -> Floats:
        subject = f"rotation of run {point.run_id} {n_factors} {revision.NUMBER}"
        weights = memory.once(subject, _WEIGHTS, lambda: rotate(point, n_factors).tolist())
        return np.reshape(weights, (n_factors, n_factors))

    def of_nowcasts(point: Point, old: int, new: int) -> Consequence | None:
        run_ids = [each.run_id for each in points]
        with database.snapshot() as connection:
            history = read_nowcast_history(connection, run_ids[: run_ids.index(point.run_id) + 1])
        sentences, details = consequence(history, old, new)
        return (sentences, details) if sentences else None

    return Inquiry(attribution, rotation, of_nowcasts)

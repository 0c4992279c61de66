"""What the user decides about a vintage. It is a mark on the vintage, and deletes nothing."""

from pathlib import Path
from typing import Literal

from pydantic import SecretStr

from prefect_factorwatch.config import PanelConfig, load_config
from prefect_factorwatch.core.errors import StoreError
from prefect_factorwatch.pipeline.job import Job, open_store
from prefect_factorwatch.store import panels, tables, vintages

Decision = Literal["accepted", "withdrawn"]


def stored_job(
    name: str, label: str, config: str | Path | None, database: SecretStr | str | Path | None
) -> Job:
    """A job under the settings of the panel's last run, so that a decision changes nothing else."""
    loaded = load_config(Path(config) if config else None)
    store = open_store(database, loaded)
    with store.snapshot() as connection:
        panel = panels.get_panel(connection, panels.require_panel(connection, name))
        vintages.require_label(vintages.all_vintages(connection, panel.id), name, label)
    if panel.settings is None:
        raise StoreError(f"{name} has no estimate yet; run it first")
    # Nothing is fetched, so the source only fills its place.
    settings = panel.settings | {"name": name, "sources": [{"path": "unused"}]}
    return Job(PanelConfig.model_validate(settings), loaded, store)


def decide(job: Job, label: str, decision: Decision) -> int:
    """Mark a label's revisions. Returns the id of the last one that was marked.

    Where a held revision has come after a good one, it alone is withdrawn. Otherwise the
    earlier revisions leave with the last one, until the source brings one of them back.
    """
    with job.database.writing() as connection:
        stored = vintages.all_vintages(connection, panels.require_panel(connection, job.panel.name))
        revisions = vintages.require_label(stored, job.panel.name, label)
        used = [position for position, each in enumerate(revisions) if each.state == "used"]
        after_good = revisions[used[-1] + 1 :] if used else []
        if decision == "accepted":
            chosen = [each for each in revisions if each.state == "held"][-1:] or revisions[-1:]
        else:
            chosen = after_good if any(each.state == "held" for each in after_good) else revisions
        *earlier, last = (each.id for each in chosen)
        vintages.mark(connection, earlier, decision=decision, decided_at=None)
        vintages.mark(connection, [last], decision=decision, decided_at=tables.now())
    return last

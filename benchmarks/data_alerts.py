"""Replay real archives through the holding rules and the data alerts, without a database.

Run it as ``python -m benchmarks.data_alerts``. docs/data-alerts.md gives its figures.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np

from benchmarks.common import data_folder, markdown_table
from prefect_factorwatch.config import PanelConfig
from prefect_factorwatch.config.services import Services
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.monitoring.data_events import Event
from prefect_factorwatch.monitoring.data_quality import data_alerts
from prefect_factorwatch.monitoring.holding import faults
from prefect_factorwatch.monitoring.vintage_change import VintageChange, compare
from prefect_factorwatch.sources import published_vintages


def archive(path: Path, labels: Collection[str] | None = None) -> list[RawPanel]:
    panel = PanelConfig(name="archive", sources=[{"path": str(path)}])
    published = published_vintages(panel, Services())
    return [each.load() for each in published if labels is None or each.label in labels]


def replay(vintages: Sequence[RawPanel]) -> tuple[dict[str, list[Event]], list[VintageChange]]:
    """Why each held vintage is held, and the changes between the others."""
    good, held, changes = vintages[0], {}, []
    for raw in vintages[1:]:
        change = compare(good, raw)
        if why := faults(change, asked=False):
            held[change.vintage] = why
        else:
            good = raw
            changes.append(change)
    return held, changes


def report(title: str, vintages: Sequence[RawPanel]) -> list[RawPanel]:
    """Print what an archive's reader would be told. Returns the good vintages."""
    held, changes = replay(vintages)
    alerts = data_alerts(changes)
    rows = [(label, "held", " ".join(event.text for event in why)) for label, why in held.items()]
    rows += [(each.vintage, f"until {each.resolved_in}", each.message) for each in alerts]
    print(f"\n{title}: {len(vintages)} vintages, {len(held)} held, {len(alerts)} alerts\n")
    print(markdown_table(["vintage", "", "message"], sorted(rows)))
    return [raw for raw in vintages if raw.vintage not in held]


def fetched_less_often(weekly: Sequence[RawPanel]) -> Iterable[tuple[str, Sequence[RawPanel]]]:
    yield "every second", weekly[::2]
    yield "every fourth", weekly[::4]
    for day in (1, 15):
        firsts = {raw.vintage[:7]: raw for raw in weekly[::-1] if int(raw.vintage[8:]) >= day}
        yield f"monthly, the first from day {day}", list(firsts.values())[::-1]
    yield "every thirteenth", weekly[::13]
    for seed in range(3):
        kept = np.random.default_rng(seed).random(len(weekly)) < 1 / 3
        yield f"a random third (seed {seed})", [weekly[at] for at in np.flatnonzero(kept)]


def main() -> None:
    weekly = report("Weekly US panel", archive(data_folder() / "nowcast" / "us-weekly.csv.gz"))
    rows = []
    for name, vintages in fetched_less_often(weekly):
        alerts = data_alerts([compare(*pair) for pair in pairwise(vintages)])
        late = [each.vintage for each in alerts if each.details.keys() & {"late", "frozen"}]
        rows.append((name, len(vintages), len(alerts), ", ".join(late)))
    print("\n" + markdown_table(["fetched", "vintages", "alerts", "late or frozen in"], rows))

    fred_md = report("FRED-MD", archive(data_folder() / "fred-md" / "vintages-2015-2026.tar.xz"))
    pairs = list(combinations([*fred_md[:-4:12], *fred_md[-4:]], 2))
    n_held = sum(bool(faults(compare(*pair), asked=False)) for pair in pairs)
    print(f"\nOf {len(pairs)} pairs of FRED-MD's vintages up to 11 years apart, {n_held} are held.")


if __name__ == "__main__":
    main()

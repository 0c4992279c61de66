"""How well factors keep their names, and how well regimes are found.

Usage: python -m benchmarks.structure [names] [regimes]
"""

import sys
from collections import Counter
from typing import Any

import numpy as np

from benchmarks.common import data_folder, markdown_table
from prefect_factorwatch.config import Config, resolve_panel
from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.estimation.estimating import principal_components
from prefect_factorwatch.estimation.naming import NamedFactors, name_factors
from prefect_factorwatch.methods.breaks.regimes import regime_diagnostics
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.methods.sparse_rotation import sparse_rotation
from prefect_factorwatch.pipeline.prepare import choose, prepare
from prefect_factorwatch.simulation.breaks import loading_break_panel
from prefect_factorwatch.sources import published_vintages

ARCHIVE = "fred-md/vintages-2015-2026.tar.xz"
COUNTS = (5, 6, 7, 8)
N_PANELS = 100
CLOSE = 3  # periods between a break that is found and the planted one

# Arguments of `loading_break_panel`. "degrees" gives each period a scale that makes its shocks
# Student's t, and "wild" multiplies three periods.
DESIGNS: dict[str, dict[str, Any]] = {
    "stable": {},
    "stable, one factor": {"n_factors": 1},
    "stable, factors with AR(1) 0.9": {"factor_ar": 0.9, "n_factors": 2},
    "stable, correlated errors": {"error_ar": 0.5, "uneven_errors": True},
    "stable, t(5) shocks": {"degrees": 5, "n_factors": 2},
    "stable, 12 series": {"n_series": 12, "n_factors": 2},
    "stable, 50 periods": {"n_periods": 50, "n_factors": 2},
    "stable, 2,000 periods": {"n_periods": 2000, "n_series": 30, "n_factors": 1},
    "stable, three wild periods": {"wild": 10},
    "all loadings break": {"break_size": 1.0},
    "half of the loadings break": {"break_size": 1.0, "share_breaking": 0.5},
    "loadings break, 20 series": {"break_size": 1.0, "n_series": 20, "n_factors": 2},
    "the factors' scale doubles": {"late_factor_scale": 2.0},
}


def names() -> str:
    """Carry the names through FRED-MD's vintages, with r held at each of several counts."""
    config = Config()
    panel = resolve_panel(config, str(data_folder() / ARCHIVE))
    histories: dict[int, list[NamedFactors]] = {r: [] for r in COUNTS}
    choices = None
    for published in published_vintages(panel, config.services) or ():
        raw = published.load()
        choices = choose(raw, panel, choices)
        values = prepare(raw, panel, choices).values
        _, components = principal_components(as_panel(values), max(COUNTS))
        for r, history in histories.items():
            loadings, previous = components.iloc[:, :r], history[-1] if history else None
            weights = sparse_rotation(loadings)
            history.append(name_factors(loadings, weights, raw.groups, raw.descriptions, previous))
    rows = []
    for r, history in histories.items():
        lives = Counter(name for point in history for name in point.names)
        kept = [name for name, life in lives.items() if life == len(history)]
        rows.append((r, len(kept), len(lives) - len(kept), "; ".join(kept)))
    return markdown_table(["r", "names kept throughout", "other names", "those kept"], rows)


def regimes() -> str:
    rows = []
    for title, design in DESIGNS.items():
        tally: Counter[str] = Counter()
        for seed in range(N_PANELS):
            values = _panel(seed, **design)
            summary, *found = regime_diagnostics(as_panel(values))
            dates = [int(date) for date in summary.curves.get("dates", [])]
            tally["any"] += bool(dates)
            if len(dates) == 1 and abs(dates[0] - len(values) // 2) <= CLOSE:
                tally["right"] += 1
                tally["space"] += int(found[1].values["space_changed"])
        rows.append((title, *(f"{tally[key] / N_PANELS:.0%}" for key in ("any", "right", "space"))))
    return markdown_table(
        ["design", "any break", "one, at mid-sample", "and the space changed"], rows
    )


def _panel(seed: int, degrees: int | None = None, wild: float = 1, **design: Any) -> Floats:
    values = loading_break_panel(seed=seed, **design)
    values[-30:-27] *= wild
    if degrees:
        values /= np.sqrt(np.random.default_rng([seed, 1]).chisquare(degrees, (len(values), 1)))
    return values


if __name__ == "__main__":
    for part in sys.argv[1:] or ["names", "regimes"]:
        print({"names": names, "regimes": regimes}[part](), end="\n\n")

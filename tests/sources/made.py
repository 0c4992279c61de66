"""Small data of our own making, in the layouts of the services."""

import itertools

import numpy as np
import pandas as pd

from prefect_factorwatch.config import PanelConfig
from prefect_factorwatch.config.sources import EurostatSource
from prefect_factorwatch.core.labels import today
from tests.sources.contracts import Table

THIS_MONTH = pd.Period(today(), "M")


def panel(*sources, **settings):
    return PanelConfig(name="test", sources=list(sources), **settings)


def frame(names, end=THIS_MONTH - 1, n_periods=24, seed=0):
    """Positive random walks that end in the period `end`."""
    steps = np.random.default_rng(seed).normal(size=(n_periods, len(names)))
    periods = pd.period_range(end=end, periods=n_periods)
    return pd.DataFrame((100 + steps.cumsum(axis=0)).round(2), periods, list(names))


def wide_csv(values):
    return values.rename_axis("date").to_csv().encode()


def fred_md_csv(values):
    dates = [f"{period.end_time.month}/1/{period.year}" for period in values.index]
    header, rows = values.set_axis(dates).rename_axis("sasdate").to_csv().split("\n", 1)
    return f"{header}\nTransform:{',5' * values.shape[1]}\n{rows}".encode()


def fred_md_vintage(month, seed=0):
    return fred_md_csv(frame(["INDPRO", "UNRATE", "NEW"], pd.Period(month, "M") - 1, seed=seed))


def serve_sdmx_panel(server, panel, n_years=3):
    """Give the server every series that the keys of a panel's Eurostat and ECB sources name."""
    sources = [*panel.sources, *filter(None, (getattr(s, "minus", None) for s in panel.sources))]
    for seed, source in enumerate(sources):
        positions = [position.split("+") for position in source.key.split(".")]
        keys = [".".join(codes) for codes in itertools.product(*positions)]
        letter = source.key[0]
        values = frame(
            keys, THIS_MONTH.asfreq(letter) - 1, n_years * {"M": 12, "Q": 4}[letter], seed
        )
        names = ["freq", *(f"dim{i}" for i in range(2, len(positions))), "geo"]
        if isinstance(source, EurostatSource):
            server.eurostat.tables[source.dataset] = Table(names, values)
        else:
            server.ecb.tables[source.dataset] = Table([name.upper() for name in names], values)

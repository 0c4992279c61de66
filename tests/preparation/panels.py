"""Small panels with a planted truth, and shortcuts through the preparation."""

import numpy as np
import pandas as pd

from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.pipeline.prepare import choose, prepare, validate


def dated(values, frequency="M"):
    frame = pd.DataFrame(values, dtype=float)
    frame.index = pd.period_range("2000-01", periods=len(frame), freq=frequency)
    return frame.rename(columns=lambda label: label if isinstance(label, str) else f"s{label:02}")


def stationary(n_series=20, n_periods=120, seed=0, frequency="M", noise=1.0):
    """Two factors and white noise."""
    rng = np.random.default_rng(seed)
    common = rng.normal(size=(n_periods, 2)) @ rng.normal(size=(2, n_series))
    return dated(common + noise * rng.normal(size=common.shape), frequency)


def indexes(*args, **kwargs):
    """Growing indexes whose log differences are the stationary panel, in other units."""
    return 100 * np.exp((0.01 * stationary(*args, **kwargs) + 0.01).cumsum())


def prepared(data, **keys):
    raw = validate(data if isinstance(data, RawPanel) else RawPanel(data))
    settings = PreparationSettings(**keys)
    return prepare(raw, settings, choose(raw, settings))


def finding(findings, kind):
    (found,) = [found for found in findings if found.kind == kind]
    return found


def kinds(findings):
    return {found.kind for found in findings}

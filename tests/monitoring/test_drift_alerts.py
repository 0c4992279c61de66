from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from prefect_factorwatch.estimation.naming import NamedFactors
from prefect_factorwatch.monitoring.drift_alerts import drift_alerts
from tests.monitoring.histories import scored


def alert_where(factors, scores, fades=None):
    """The drift is led by f0 and f1, and the fade by a0 and a1. A factor has two series."""
    loadings = pd.DataFrame({name: dict.fromkeys(series, 0.8) for name, series in factors.items()})
    named = NamedFactors(loadings.fillna(0), np.eye(len(factors)), np.eye(len(factors)))
    words = {"f0": "Loan spread", "a0": "Housing starts"}
    points = [
        replace(point, named=named, estimate=replace(point.estimate, descriptions=words))
        for point in scored(scores, fades)
    ]
    (alert,) = drift_alerts(points, threshold=3)
    return alert


@pytest.mark.parametrize(("series", "factor"), [(["f0", "f1"], "Credit"), (["b0", "b1"], None)])
def test_a_drift_names_the_factor_of_its_series_if_there_is_one(series, factor):
    alert = alert_where({"Housing": ["a0", "a1"], "Credit": series}, [0.0, 5.0])
    assert "led by Loan spread [f0] and f1" in alert.message
    assert ("The factor nearest to it is Credit." in alert.message) == bool(factor)
    assert (alert.details["series"], alert.details["factor"]) == (["f0", "f1"], factor)


def test_a_faded_factor_is_called_by_its_name():
    alert = alert_where({"Housing": ["a0", "a1"]}, [0.0, 0.0], [0.0, 5.0])
    assert alert.message.startswith(
        "A factor has faded: Housing, led by Housing starts [a0] and a1"
    )

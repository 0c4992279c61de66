from dataclasses import replace
from itertools import pairwise

import pytest

from benchmarks.monitoring import attributor, real_time_point
from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.config.preparation import PreparationSettings
from prefect_factorwatch.monitoring.data_quality import compare, data_alerts
from prefect_factorwatch.monitoring.review import review
from prefect_factorwatch.pipeline.prepare import choose
from prefect_factorwatch.simulation.demo import demo_vintages


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 3))])
def test_drift_comes_first_and_the_count_follows_with_its_cause(seed):
    vintages = demo_vintages(seed)
    choices = choose(vintages[0], PreparationSettings())
    points = [replace(real_time_point(raw, choices), run_id=n) for n, raw in enumerate(vintages)]
    drift, count = review(points, MonitoringSettings(), attributor(vintages, choices)).alerts
    assert (drift.kind, count.kind) == ("structure-drift", "count-changed")
    assert "2023-01" <= drift.sample_end < count.sample_end
    assert (count.details["from"], count.details["to"], count.details["cause"]) == (2, 3, "periods")
    assert drift.details["groups"][0] == count.details["groups"][0] == "Credit"
    assert data_alerts([compare(*pair) for pair in pairwise(vintages)]) == []

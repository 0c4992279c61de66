"""A pin of q above the served r is told as what it is."""

from prefect_factorwatch.config.monitoring import MonitoringSettings, Pin
from prefect_factorwatch.monitoring.explain import explain
from prefect_factorwatch.monitoring.review import review
from tests.monitoring.histories import INQUIRY, history


def test_a_pin_of_q_above_r_is_not_called_the_served_count():
    settings = MonitoringSettings(pin=Pin(q=4))
    found = review(history([3] * 5, [1, 1, 2, 2, 2]), settings, INQUIRY)
    assert found.stability[-1].q.served == 3
    capped = "q is pinned at 4, but cannot exceed r, so 3 is served."
    assert capped in explain(found, settings, INQUIRY)
    (alert,) = found.alerts
    assert alert.message.endswith(capped)

from dataclasses import replace

from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.monitoring.news import refile
from prefect_factorwatch.monitoring.review import review
from prefect_factorwatch.monitoring.serving import ServedPoint, Serving
from tests.monitoring.histories import INQUIRY, history


def told(*reviews):
    """What goes out as each history, given by its setting, r and q, follows the one before."""
    files, before, sent = [], Serving([], {}), []
    for setting, r, q in reviews:
        found = review(history(r, q), MonitoringSettings(persistence=1), INQUIRY)
        points = [
            ServedPoint(
                at, at, point.vintage, "", point.sample_end, 2, False, {"r": row.r, "q": row.q}
            )
            for at, (point, row) in enumerate(zip(found.points, found.stability, strict=True))
        ]
        after = Serving(points, {"window": setting})
        files, before = refile(files, found.alerts, before, after), after
        sent += [each.alert.details for each in files if each.is_news]
        files = [replace(each, told=each.told or each.is_news) for each in files]
    return [(each["target"], each["to"], each["cause"]) for each in sent]


def test_what_an_incident_said_of_q_holds_only_until_q_moves():
    assert told(
        (None, [3], [2]), (60, [4], [3]), (60, [4, 4], [3, 2]), (60, [4, 4, 4], [3, 2, 3])
    ) == [("r", 4, "settings"), ("q", 2, "periods"), ("q", 3, "periods")]

import pytest

from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.monitoring.explain import explain
from prefect_factorwatch.monitoring.review import review
from tests.monitoring.histories import BOUND, INQUIRY, history, scored


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([], "There is no estimate yet."),
        (
            history([2]),
            "one estimate so far, from vintage 2020-02. The number of static factors (r) is 2.",
        ),
        (history([2]), "(q) is unknown: it was not among the methods."),
        (
            history([0, 0]),
            "is 0, with no lasting change since 2020-02. The series share no factor.",
        ),
        (history([2, None]), "The latest vintage has no estimate of r."),
        (history([2, 3, 3]), "r = 3 is pending: it has lasted for 2 of the 3 periods needed."),
        (history([2, 3, 3]), "The data moved it. The panel has gained a new factor, C, led by c0"),
        (
            history([2, 3, 3, 3]),
            "is 3, since vintage 2020-03; before, it was 2. The data moved it.",
        ),
        (history([2, BOUND]), "It sits on the bound of the search"),
        (history([2]), "No drift score."),
        (scored([0.0, 1.0]), "The drift score is 1.0, below its threshold of 3."),
        (
            scored([0.0, 4.0]),
            "led by f0 and f1 (mostly F). An episode of drift has been open since",
        ),
        (scored([4.0, *[0.0] * 12]), "began in 2020-01 and ended in 2021-02."),
        (scored([0.0, 0.0], [0.0, 5.0]), "A factor has faded"),
    ],
)
def test_explanation(points, expected):
    settings = MonitoringSettings()
    assert expected in " ".join(explain(review(points, settings, INQUIRY), settings, INQUIRY))

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.config.monitoring import MonitoringSettings
from prefect_factorwatch.monitoring.inquiry import Inquiry
from prefect_factorwatch.monitoring.loadings import rotation, signs
from prefect_factorwatch.monitoring.records import Standing
from prefect_factorwatch.monitoring.review import review
from tests.monitoring.histories import (
    BOUND,
    INQUIRY,
    block_loadings,
    by_periods,
    history,
    point,
    scored,
)


def reviewed(points, **settings):
    return review(points, MonitoringSettings(**settings), INQUIRY)


def moves(points, **settings):
    alerts = reviewed(points, **settings).alerts
    return [(alert.details["from"], alert.details["to"], alert.run_id) for alert in alerts]


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ([], []),
        ([2, 3, 3, 2, 3, 3], []),
        ([2, 3, 1, 3, 1, 3], []),
        ([2, 3, 3, 3, 3, 3, 3], [(2, 3, 3)]),
        ([2, 3, 4, 4], [(2, 4, 3)]),
        ([2, 3, 3, 4], [(2, 3, 3)]),
        ([2, 3, 1, 1, 1], [(2, 1, 4)]),
        ([1, 0, 0, 0, 1, 1, 1], [(1, 0, 3), (0, 1, 6)]),
        ([None, 2, 3, None, 3, 3], [(2, 3, 5)]),
        ([2, BOUND, BOUND, BOUND, BOUND], [(2, BOUND, 3)]),
    ],
)
def test_a_change_needs_three_sample_ends_on_one_side(counts, expected):
    assert moves(history(counts)) == expected


def test_vintages_with_one_sample_end_count_once():
    months = [0, 1, 1, 1, 2, 2, 3]
    points = [point(place, 3 if place else 2, month=month) for place, month in enumerate(months)]
    assert moves(points) == [(2, 3, 6)]
    assert reviewed(points).stability[5].r == Standing(2, "2020-02", 3, 2, served=2)


def test_an_unstable_count_is_not_announced():
    assert moves([point(0, 2), *(point(place, 3, unstable=True) for place in range(1, 6))]) == []


def test_the_alert_says_what_when_why_and_who():
    calls = []

    def attribute(before, after, target):
        calls.append((before.run_id, after.run_id, target))
        return by_periods(before, after, target)

    (alert,) = review(
        history([2, 3, 2, 3, 3, 3, 3]), MonitoringSettings(), Inquiry(attribute)
    ).alerts
    assert calls == [(2, 3, "r")]
    assert alert.message == (
        "The number of static factors (r) rose from 2 to 3 in vintage 2020-05, and has stayed "
        "higher up to vintage 2020-07; 80% of perturbed panels agree. The data moved it. "
        "The panel has gained a new factor, C, led by c0, c1 and c2."
    )
    details = json.loads(json.dumps(alert.details))
    assert (details["since"], details["cause"], details["agreement"]) == ("2020-05", "periods", 0.8)
    assert (details["series"], details["groups"]) == (["c0", "c1", "c2"], ["C"])


def test_an_alert_resolves_when_its_count_changes_again():
    first, second = reviewed(history([2, 3, 3, 3, 2, 2, 2])).alerts
    assert (first.resolved_in, second.resolved_in) == ("2020-08", None)
    assert "lost a factor, C, that was led by c0" in second.message


@pytest.mark.parametrize("lag", [-2, -1, 0, 1, 2])
def test_r_and_q_moving_together_are_one_alert(lag):
    r = [2] * 4 + [3] * 8
    result = reviewed(history(r, [1] * (4 + lag) + [2] * (8 - lag)))
    (alert,) = result.alerts
    assert alert.details["also"]["pending"] == (lag != 0)
    assert (result.stability[-1].r.established, result.stability[-1].q.established) == (3, 2)


def test_a_later_move_of_q_has_its_own_alert():
    # The move of q that the first alert mentions does not last.
    points = history([2, 3, 3, 3, 3, 3, 3, 3], [1, 1, 1, 2, 1, 2, 2, 2])
    assert [alert.details["target"] for alert in reviewed(points).alerts] == ["r", "q"]


def test_an_episode_of_drift_ends_after_twelve_calm_periods():
    scores = [0.0, 4.0, *[0.0] * 11, 4.0, *[0.0] * 12, 3.5]
    first, second = reviewed(scored(scores)).alerts
    assert (first.run_id, first.resolved_in) == (1, "2022-03")
    assert (second.run_id, second.resolved_in) == (26, None)
    assert "The 6 months to 2020-02" in first.message
    assert first.details["series"] == ["f0", "f1"]
    assert reviewed(scored(scores), drift_threshold=4.5).alerts == []


def test_sparse_points_count_periods_not_points():
    (alert,) = reviewed(scored([0.0, 0.0, 4.0, 4.0, *[0.0] * 12], step=3)).alerts
    assert (alert.details["since"], alert.sample_end) == ("2020-03", "2020-04")
    assert alert.resolved_in == "2021-05"


def test_a_fade_is_told_unless_it_belongs_to_an_episode_of_drift():
    fades = [0.0, 0.0, 5.0, 5.0]
    (fade,) = reviewed(scored([0.0] * 4, fades)).alerts
    assert fade.kind == "structure-drift"
    assert fade.message.startswith("A factor has faded: A, led by a0 and a1")
    (drift,) = reviewed(scored([0.0, 4.0, 0.0, 0.0], fades)).alerts
    assert drift.details["cause"] == "drift"
    assert len(reviewed(scored([0.0, 0.0, 0.0, 4.0], fades)).alerts) == 2


counts = st.none() | st.integers(0, BOUND)


@given(st.lists(st.tuples(counts, counts, st.floats(0, 4)), min_size=2, max_size=20), st.data())
def test_later_points_change_nothing_earlier(rows, data):
    scores = [score for _, _, score in rows]
    points = [point(at, r, q, scores=scores[: at + 1]) for at, (r, q, _) in enumerate(rows)]
    cut, persistence = data.draw(st.integers(1, len(rows))), data.draw(st.integers(1, 3))
    whole, part = (reviewed(some, persistence=persistence) for some in (points, points[:cut]))
    assert whole.stability[:cut] == part.stability
    assert [replace(alert, resolved_in=None) for alert in whole.alerts if alert.run_id < cut] == [
        replace(alert, resolved_in=None) for alert in part.alerts
    ]
    assert len({(alert.kind, alert.episode) for alert in whole.alerts}) == len(whole.alerts)


def test_rotation_is_the_angle_between_the_spaces():
    before, blocks = block_loadings(2), block_loadings(3).to_numpy()
    turned = before.copy()
    turned[1] = np.cos(np.pi / 6) * blocks[:, 1] + np.sin(np.pi / 6) * blocks[:, 2]
    assert rotation(before, turned.iloc[::-1]) == pytest.approx(30)
    assert rotation(before, block_loadings(3)) == pytest.approx(0, abs=1e-4)
    assert rotation(before, block_loadings(0)) is None
    assert rotation(before, before.rename(index=str.upper)) is None


def test_signs_follow_factors_that_swap_and_carry_on():
    assert signs(block_loadings(2), block_loadings(2)[[1, 0]] * [1, -1]) == (1, -1)
    points = history([1, 1, 0, 1])
    for flipped in (points[1], points[3]):
        flipped.components[0] *= -1
    assert [row.signs for row in reviewed(points).stability] == [(1,), (-1,), (), (-1,)]

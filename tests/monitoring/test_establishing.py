import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prefect_factorwatch.methods.evidence import Count
from prefect_factorwatch.monitoring.establishing import Tally, decides_alone, establish


def tallies(*ranges, bound=9):
    """Each is the low end, the count and the high end."""
    return [
        Tally(f"end {place}", Count("r", "r", count, bound, range=(low, high)))
        for place, (low, count, high) in enumerate(ranges)
    ]


@pytest.mark.parametrize(
    ("ranges", "expected"),
    [
        ([(4, 4, 4), *[(4, 5, 5)] * 9], 4),
        ([(4, 4, 4), *[(5, 6, 6)] * 3], 6),
        ([(4, 4, 4), (5, 5, 5), (5, 5, 5), (4, 5, 5), (5, 5, 5), (5, 5, 5)], 4),
        ([(4, 4, 4), *[(2, 3, 3)] * 3], 3),
    ],
)
def test_a_count_holds_while_it_lies_in_the_range(ranges, expected):
    assert list(establish(tallies(*ranges), 3))[-1].established == expected


def test_a_count_at_its_bound_is_evidence_of_a_rise_and_not_of_a_fall():
    at_bound = tallies(*[(3, 3, 3)] * 3, bound=3)
    assert [list(establish(at_bound, 3, before))[-1].established for before in (2, 5)] == [3, 5]


ranges = st.tuples(st.integers(0, 1), st.integers(1, 4), st.sampled_from([0, 0, 1])).map(
    lambda drawn: (drawn[1] - drawn[0], drawn[1], drawn[1] + drawn[2])
)


@settings(max_examples=300)
@given(st.lists(ranges, min_size=1, max_size=8), st.lists(ranges, min_size=1, max_size=8))
def test_points_that_decide_alone_do_so_after_any_past(past, newer):
    whole = tallies(*past, *newer)
    if decides_alone(whole[len(past) :], 2):
        one, other = (list(establish(each, 2))[-1] for each in (whole, whole[len(past) :]))
        assert (one.established, one.pending) == (other.established, other.pending)


def test_a_steady_count_decides_alone_unless_its_range_is_wide():
    assert decides_alone(tallies(*[(3, 3, 3)] * 5), 3)
    assert not decides_alone(tallies(*[(3, 3, 3)] * 2), 3)
    assert not decides_alone(tallies(*[(2, 3, 3)] * 50), 3)

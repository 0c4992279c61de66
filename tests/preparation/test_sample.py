import numpy as np
import pytest

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.preparation.sample import choose_start, drop_sparse, trim_ragged_edge
from tests.preparation.panels import finding, stationary


def blanked(rows, n_series):
    frame = stationary(20, 200)
    frame.iloc[rows, :n_series] = np.nan
    return frame


@pytest.mark.parametrize(
    ("n_late", "delay", "start"), [(0, 0, 0), (2, 100, 0), (16, 60, 60), (16, 15, 15), (1, 3, 0)]
)
def test_the_start_keeps_the_most_data_and_opens_with_no_block_of_gaps(n_late, delay, start):
    frame = blanked(slice(delay), n_late)
    assert choose_start(frame, 0.9) == frame.index[start]


def test_keeping_every_series_starts_at_the_first_value():
    frame = blanked(slice(60), 16)
    assert choose_start(frame, 0) == frame.index[0]


def test_the_start_leaves_enough_periods():
    frame = stationary(100, 30)
    frame.iloc[:10, 3:] = np.nan
    assert choose_start(frame, 0.9) == frame.index[0]


@pytest.mark.parametrize(("n_late", "n_dropped"), [(5, 0), (6, 2)])
def test_end_periods_go_while_over_a_quarter_are_missing(n_late, n_dropped):
    frame = blanked(slice(-2, None), n_late)
    frame.iloc[100] = np.nan
    kept, findings = trim_ragged_edge(frame, 0.25, 0.9, None)
    assert len(kept) == 200 - n_dropped
    assert sum(found.count for found in findings) == n_dropped


def test_a_long_ragged_edge_warns_with_the_late_series():
    _, (found,) = trim_ragged_edge(blanked(slice(-10, None), 6), 0.25, 0.9, None)
    assert found.warning
    assert "s05 under `exclude`" in found.message


def test_discontinued_series_do_not_hold_the_end_back():
    assert len(trim_ragged_edge(blanked(slice(-50, None), 8), 0.25, 0.9, None)[0]) == 200


def test_a_series_that_runs_far_ahead_does_not_pull_the_end_forward():
    assert len(trim_ragged_edge(blanked(slice(-50, None), 19), 0.25, 0.9, None)[0]) == 150


def test_a_panel_with_no_full_period_names_the_setting():
    frame = stationary(20).mask(np.add.outer(np.arange(120), np.arange(20)) % 2 == 0)
    with pytest.raises(PanelError, match="max_missing_at_end"):
        trim_ragged_edge(frame, 0.25, 0.9, None)


def test_a_series_needs_ninety_percent():
    frame = blanked(slice(20), 2)
    frame.iloc[20, 0] = np.nan
    kept, findings = drop_sparse(frame, 0.9)
    assert finding(findings, "sparse-series").series == ("s00",)
    assert kept.shape == (200, 19)


def test_empty_periods_count_against_no_series_unless_they_are_many():
    assert drop_sparse(blanked(slice(50, 80), 20), 0.9)[1] == []
    with pytest.raises(PanelError, match=r"60 of the 200 periods.*2004-03.*`start`"):
        drop_sparse(blanked(slice(50, 110), 20), 0.9)

import io
import subprocess
import sys
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import prefect_factorwatch as fw
from prefect_factorwatch.methods.registry import METHODS
from prefect_factorwatch.report.charts import charts_of
from prefect_factorwatch.report.charts.chart import Chart, plain, time_axis
from prefect_factorwatch.report.charts.history import drift_history_charts, history_charts
from prefect_factorwatch.report.svg import FULL_WIDTH, HALF_WIDTH, to_svg
from tests.report.samples import MARKUP, text_of
from tests.support import planted

BLOCK = "<u>$block$</u>"


def new_axes(width=6.4):
    return Figure(figsize=(width, 3)).add_subplot()


def lines_of(axes):
    return {line.get_label(): line for line in axes.lines}


def test_a_full_result_has_every_figure(result):
    assert set(charts_of(result)) == {
        *("scree", "ic", "pc", "ratios", "med", "drop", "hallin_liska", "dynamic_ratios"),
        *("eigenvalues_by_frequency", "eigenvalues_by_size", "break_cdg", "break_han_inoue"),
        *(f"band_fit:{BLOCK}", f"band_tests:{BLOCK}"),
        *("factors", "F1", "F2", "indicator", "indicator_level"),
        *("named_factors", *(f"factor:{name}" for name in result.named_factors)),
    }


def test_the_scree_plot_shows_the_eigenvalues_of_the_correlation_matrix(result):
    correlations = np.corrcoef(planted(n_periods=140), rowvar=False)
    expected = np.linalg.eigvalsh(correlations)[::-1] / 30
    axes = result.plot("scree", new_axes())
    bars = sorted(axes.patches, key=lambda bar: bar.get_x())
    assert [bar.get_height() for bar in bars] == pytest.approx(expected[:20], abs=1e-9)
    assert [bar.get_facecolor() == bars[0].get_facecolor() for bar in bars[:3]] == [1, 1, 0]


@pytest.mark.parametrize(
    ("name", "best"),
    [("ic", np.argmin), ("pc", np.argmin), ("ratios", np.argmax), ("dynamic_ratios", np.argmax)],
)
def test_each_criterion_is_marked_at_its_optimum_which_is_its_count(result, name, best):
    lines = lines_of(result.plot(name, new_axes()))
    assert len(lines) > 1
    for label, line in lines.items():
        candidates, values = line.get_data()
        count = result.counts[label.partition(":")[0]]
        assert candidates[line.get_markevery()].tolist() == [candidates[best(values)]] == [count]


def test_a_wrong_name_gets_the_names_that_this_result_has():
    result = fw.estimate(planted().to_numpy(), methods=["ic2"])
    with pytest.raises(fw.ConfigError, match=r"no figure 'med'; it has scree, ic, factors, F1, F2"):
        result.plot("med")


@pytest.mark.parametrize("loss", [lambda curves: {}, lambda curves: dict.fromkeys(curves, (None,))])
def test_a_figure_without_its_evidence_is_left_out(result, loss):
    bare = replace(
        result,
        details={name: replace(c, curves=loss(c.curves)) for name, c in result.details.items()},
        diagnostics=tuple(
            replace(each, curves=loss(each.curves), by_series={}) for each in result.diagnostics
        ),
    )
    assert list(charts_of(bare)) == [
        *("scree", "factors", "F1", "F2", "named_factors"),
        *(f"factor:{name}" for name in result.named_factors),
    ]


def test_plotting_and_display_need_neither_prefect_nor_the_store():
    script = """
import sys
import prefect_factorwatch as fw
from prefect_factorwatch.simulation import factor_panel
result = fw.estimate(factor_panel(n_factors=2), methods=["ic2"], blocks={"$\\\\no$": list("ab")})
assert "<table" in result._repr_html_() and "matplotlib" not in sys.modules
axes = result.plot("factors")
axes.figure.savefig(sys.stdout.buffer, format="png")
assert axes.figure.get_suptitle() == "The factors"
assert not {"prefect", "sqlalchemy", "prefect_factorwatch.store"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert done.stdout.startswith(b"\x89PNG") and done.returncode == 0, done.stderr.decode()


@pytest.mark.filterwarnings("ignore:Glyph")
def test_a_name_is_no_formula_on_the_callers_axes(result):
    axes = result.plot(f"band_tests:{BLOCK}", new_axes())
    axes.figure.savefig(io.BytesIO(), format="png")  # parsing the name as a formula would raise
    assert r"\$\nosuch{\$" in [label.get_text() for label in axes.get_yticklabels()]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("letter", ["W", "語"])
def test_the_widest_names_leave_room_to_draw_and_keep_their_ends(result, letter):
    p_values = {"adjusted_p_value": {f"{letter * 200}{end}": 0.5 for end in ("DE", "FR")}}
    tests = tuple(replace(each, by_series=p_values) for each in result.diagnostics)
    chart = charts_of(replace(result, diagnostics=tests))[f"band_tests:{BLOCK}"]
    drawn = text_of(to_svg(chart, HALF_WIDTH, "key"))
    assert f"{letter}DE" in drawn and f"{letter}FR" in drawn


def test_a_notebook_shows_counts_citations_and_names_as_text(result):
    shown = result._repr_html_()
    assert "r = 2" in text_of(shown) and "ic2 2 Bai and Ng (2002)" in text_of(shown)
    assert f"{BLOCK}: " in text_of(shown)
    assert "<u>" not in shown and MARKUP not in shown


@given(st.text("$\\{}_^<>&\"' a\x00\n\ud800é語", min_size=1, max_size=12).filter(str.strip))
def test_a_label_reaches_the_drawing_as_it_is(name):
    chart = Chart("test", "", "", lambda axes: axes.set(xticks=[], yticks=[], title=plain(name)))
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    assert text_of(to_svg(chart, 4, "key")) == " ".join(printable.split())


@given(st.sampled_from("MQYDW"), st.integers(1, 900), st.sampled_from([3.7, 7.7]))
def test_the_labels_of_a_time_axis_are_true_and_apart(frequency, n_periods, width):
    periods = pd.period_range("1960-05-17", periods=n_periods, freq=frequency)
    labels = [str(period).replace("Q", "-Q") for period in periods]
    axes = new_axes(width)
    time_axis(axes, labels)
    ticks = axes.get_xticklabels()
    assert ticks
    assert all(labels[int(tick.get_position()[0])].startswith(tick.get_text()) for tick in ticks)
    boxes = [tick.get_window_extent() for tick in ticks]
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes))


def test_alerts_are_marked_at_their_points():
    counts = dict.fromkeys(["established_r", "estimated_r"], 2) | {"counts": {}}
    counts |= dict.fromkeys(["established_q", "estimated_q"])
    times = [("2024-10", "2024-Q1"), ("2024-10", "2024-Q2"), ("2024-10", "2024-Q3")]
    times += [("2024-11", "2024-Q3"), ("2024-12", "2024-Q3")]
    points = [
        {"vintage": vintage, "sample_end": end, "pseudo_real_time": end < "2024-Q3", **counts}
        for vintage, end in times
    ]
    alerts = [
        {"kind": "count-changed", "vintage": "2024-10", "sample_end": "2024-Q2"},
        {"kind": "data-quality", "vintage": "2024-11", "sample_end": None},
        {"kind": "run-failed", "vintage": None, "sample_end": None},
    ]
    (chart,) = history_charts(points, [{**a, "raised_at": datetime(2025, 1, 1)} for a in alerts])
    chart.draw(axes := new_axes())
    marks = [lines_of(axes)[kind] for kind in ("count changed", "data quality", "run failed")]
    assert [list(mark.get_xdata()) for mark in marks] == [[1], [3], [4]]


def long_history(n_points=133):
    """Every method changes its count at nearly every point, which makes the largest drawings."""
    rng = np.random.default_rng(0)
    counts = ["established_r", "estimated_r", "established_q", "estimated_q"]
    return [
        {
            "vintage": str(vintage),
            "sample_end": str(vintage - 1),
            "pseudo_real_time": False,
            "drift_score": None if position == 3 else position / 10,
            "drift_threshold": 2.5,
            "counts": {method: int(rng.integers(13)) for method in METHODS},
            **{key: int(rng.integers(13)) for key in counts},
        }
        for position, vintage in enumerate(pd.period_range("2015-01", periods=n_points, freq="M"))
    ]


def test_a_long_and_restless_history_stays_small():
    drawings = [to_svg(chart, FULL_WIDTH, "key") for chart in history_charts(long_history(), [])]
    assert len(drawings) == 3
    assert 2 * sum(map(len, drawings)) < 1_000_000  # each is drawn twice; the page may have 5 MB


def test_the_grid_has_each_count_in_its_row_and_column():
    points = long_history(20)
    points[4]["counts"]["ic2"] = None
    _, grid, _ = history_charts(points, [])
    grid.draw(axes := new_axes())
    key = {box.get_facecolor(): int(box.get_label()) for box in axes.get_legend().legend_handles}
    for row, method in enumerate(label.get_text() for label in axes.get_yticklabels()):
        for column, point in enumerate(points):
            over = [box for box in axes.patches if box.get_path().contains_point((column, row))]
            count = point["counts"][method]
            assert [key[box.get_facecolor()] for box in over] == ([] if count is None else [count])


def test_the_drift_of_a_history_is_drawn_against_its_own_threshold():
    (chart,) = drift_history_charts(long_history(20))
    chart.draw(axes := new_axes())
    lines = lines_of(axes)
    assert list(lines["threshold (2.5)"].get_ydata()) == [2.5, 2.5]
    assert lines["drift score"].get_ydata()[2:5] == pytest.approx([0.2, np.nan, 0.4], nan_ok=True)

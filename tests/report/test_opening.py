"""What the page says of named factors, nowcasts, regimes and attached series."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import prefect_factorwatch as fw
from prefect_factorwatch.methods.breaks.regimes import regime_diagnostics
from prefect_factorwatch.methods.evidence import Diagnostic
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.nowcasting import Nowcasts
from prefect_factorwatch.report.answer import estimate_answer
from prefect_factorwatch.report.charts.nowcasts import track_chart
from prefect_factorwatch.report.page import estimate_section, render
from prefect_factorwatch.report.track import tracks
from tests.report.samples import MARKUP, text_of

COLUMNS = ["target", "period", "value", "standard_error", "r"]


def history(errors_by_r):
    """A vintage in each quarter's last month. The target is 1, and is out a quarter later."""
    errors = pd.DataFrame(errors_by_r)
    points = []
    for step, quarter in enumerate(pd.period_range("2010Q1", periods=len(errors) + 1, freq="Q")):
        now, before = (each.strftime("%Y-Q%q") for each in (quarter, quarter - 1))
        rows = [("gdp", now, 1 + errors[r][step % len(errors)], 1.0, r) for r in errors]
        releases = pd.DataFrame({"target": ["gdp"], "period": [before], "value": [1.0], "code": 5})
        nowcasts = Nowcasts(pd.DataFrame(rows, columns=COLUMNS), releases=releases)
        points.append((str(quarter.asfreq("M")), nowcasts))
    return points


@pytest.fixture(scope="module")
def estimate():
    """Labour series with a factor throughout, and prices that gain one in 2018."""
    rng = np.random.default_rng(0)
    factors = rng.standard_normal((200, 2))
    factors[:96, 1] = 0
    names = [f"{group}{i}" for group in ("jobs", "price") for i in range(20)]
    data = pd.DataFrame(
        factors.repeat(20, axis=1) * np.linspace(2, 1, 40) + rng.standard_normal((200, 40)),
        pd.period_range("2010-01", periods=200, freq="M"),
        names,
    )
    groups = {name: "Labour" if "jobs" in name else "Prices" for name in names}
    result = fw.estimate(data, methods=["recommended_r"], groups=groups)
    like_a_price = {name: {"gdp": value} for name, value in result.loadings.loc["price0"].items()}
    attached = Diagnostic(
        "attached", "", by_series=like_a_price | {"variance_explained": {"gdp": 0.64}}
    )
    return replace(
        result,
        diagnostics=(*regime_diagnostics(as_panel(data)), attached),
        descriptions={"gdp": MARKUP} | {name: f"Index {name[-1]}" for name in names},
        nowcasts=pd.DataFrame([("gdp", "2026-Q3", 0.005, 0.004, 2)], columns=COLUMNS),
    )


def test_the_answer_the_factors_and_the_nowcast_come_before_the_evidence(estimate):
    past = history({0: [0.4, -0.4] * 2, 2: [0.3, -0.3] * 2})
    page = render([replace(estimate_section("us", estimate), tracks=[*tracks(past, 2)])])
    in_order = [
        "The panel has 2 static factors (r). The range is just 2 for r.",
        "Led by Labour",
        "Prices",
        f"{MARKUP} gdp 2026-Q3 0.00500 0.00400 −0.00158 to 0.01158",
        "Over 4 past releases, the root mean squared error was 0.300 with 2 factors, and 0.400 "
        "with an autoregression. It takes 8 releases",
        "AR(2) 0.400 4 too few releases r = 2 0.300 4 served",
        "What the factors are",
        f"{MARKUP} gdp 64% Prices",
        "The sample has 2 regimes",
        "to 2026-08 2 The factors' space, most for Index ",
        "The evidence on static factors",
    ]
    text = text_of(page.replace("<td", " <td"))
    places = [text.index(words) for words in in_order]
    assert places == sorted(places)
    assert MARKUP not in page


def test_a_notebook_shows_the_factors_and_the_nowcast(estimate):
    shown = estimate._repr_html_()
    assert all(words in text_of(shown) for words in ["Labour", "2026-Q3", "64%", MARKUP])
    assert MARKUP not in shown


def test_a_wide_range_and_a_bound_are_told(estimate):
    count = replace(estimate.details["recommended_r"], range=(1, 2), max_factors=2)
    details = estimate_answer(replace(estimate, details={"recommended_r": count})).details
    assert details[0] == "The range is 1 to 2 for r."
    assert "r is at its upper bound" in " ".join(details)


@pytest.mark.parametrize(
    ("rival", "verdict"),
    [
        (0.2, "It would have been lower, beyond noise, with an autoregression."),
        (1.0, "That difference may be noise, and no other count has done better beyond noise."),
        (2.0, "No other count has done better beyond noise."),
    ],
)
def test_the_track_record_tells_noise_from_a_difference(rival, verdict):
    errors = np.tile([0.6, -0.8, 1.0], 4)
    (track,) = tracks(history({0: rival * np.roll(errors, 1), 1: errors}), 1)
    assert track.summary.endswith(f"with an autoregression. {verdict}")


def test_a_wild_period_stands_apart_and_does_not_flatten_the_chart():
    (track,) = tracks(history({0: [0.5, 0.5, 30.0], 1: [0.25, 0.25, 20.0]}), 1)
    assert "Over 2 past releases outside wild periods" in track.summary
    assert (track.calm[1]["rmse"], track.wild[1]["rmse"]) == (0.25, 20)
    axes = Figure().add_subplot()
    track_chart(track, "gdp").draw(axes)
    assert [list(line.get_ydata()) for line in axes.lines] == [
        [1.25, 1.25, 21],
        [1.5, 1.5, 31],
        [1, 1, 1],
    ]
    assert axes.get_ylim()[1] < 5


def test_without_a_release_there_is_no_track_record(estimate):
    assert [*tracks([], 2)] == [*tracks(history({0: [0.1], 2: [0.1]})[:1], 2)] == []
    assert "There is no track record" in render([estimate_section("us", estimate)])

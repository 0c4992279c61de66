import numpy as np
import pandas as pd
import pytest

from prefect_factorwatch.nowcasting.attaching import attach

MONTHS = pd.period_range("1900-01", periods=1440, freq="M")
LOADINGS, SHARE = [0.8, -0.4], 0.8


def planted(months=MONTHS):
    """Two factors, and a monthly series of variance 1 of which they explain 80%."""
    draws = np.random.default_rng(0).normal(size=(len(months), 3))
    factors = pd.DataFrame(draws[:, :2], months, ["F1", "F2"])
    return factors, factors @ LOADINGS + np.sqrt(1 - SHARE) * draws[:, 2]


def averaged(monthly, letter="Q"):
    return monthly.groupby(monthly.index.asfreq(letter)).mean()


def fit(frame, factors, code, frequency="quarterly"):
    panel = factors.join(factors.add_prefix("copy "))
    whole = (
        {"monthly": panel.assign(y=frame)}
        if frequency == "monthly"
        else {"monthly": panel, frequency: frame.to_frame("y")}
    )
    found = attach(whole, factors, {"y": code} | dict.fromkeys(panel, 1), counted=panel.columns)
    return found.to_frame().loc["y"].tolist()


@pytest.mark.parametrize(
    ("code", "frequency", "observe"),
    [
        (5, "quarterly", lambda growth: averaged(growth.cumsum()).diff()),
        (6, "quarterly", lambda change: averaged(change.cumsum().cumsum()).diff().diff()),
        (9, "quarterly", lambda growth: averaged(growth.cumsum()).diff(4)),
        (1, "quarterly", averaged),
        (5, "annual", lambda growth: averaged(growth.cumsum(), "Y").diff()),
        (5, "monthly", lambda growth: growth.iloc[900:]),
    ],
)
def test_planted_loadings_come_back(code, frequency, observe):
    factors, series = planted()
    # Some 120 independent periods at the least give a standard error of 0.05.
    assert fit(observe(series), factors, code, frequency) == pytest.approx(
        [*LOADINGS, SHARE], abs=0.1
    )
    exact = fit(3 + 100 * observe(factors @ LOADINGS), factors, code, frequency)
    assert exact[-1] == pytest.approx(1)


def test_neither_a_pandemic_nor_a_misprint_decides():
    factors, series = planted(MONTHS[:240])
    calm = fit(averaged(series.cumsum()).diff(), factors, 5)
    factors.iloc[200:202, 1] = series.iloc[200:202] = [-40, 25]
    series.iloc[100] = 50
    assert fit(averaged(series.cumsum()).diff(), factors, 5) == pytest.approx(calm, abs=0.03)


def test_counted_series_are_passed_over_and_short_ones_named():
    factors, series = planted(MONTHS[:120])
    monthly = pd.DataFrame({"in": series, "late": series.iloc[60:], "young": series.iloc[-6:]})
    found = attach({"monthly": monthly}, factors[:-2], dict.fromkeys(monthly, 1), counted=["in"])
    assert list(found.by_series) == ["F1", "F2", "variance_explained"]
    assert list(found.by_series["F1"]) == ["late"]
    assert found.summary.endswith("with the factors for young.")


def test_no_factors_explain_nothing():
    factors, series = planted(MONTHS[:120])
    found = attach(
        {"monthly": factors.assign(y=series)},
        factors[[]],
        {"y": 1, "F1": 1, "F2": 1},
        counted=["F1", "F2"],
    )
    assert found.by_series == {"variance_explained": {"y": 0}}

import numpy as np
import pandas as pd
import pytest

from prefect_factorwatch import ConfigError
from prefect_factorwatch.queries.handover import in_one_frame, to_statsmodels
from tests.nowcasting.economy import Economy

pytestmark = pytest.mark.filterwarnings(
    "ignore::statsmodels.tools.sm_exceptions.ConvergenceWarning"
)


def recent(*frequencies):
    return {name: Economy().whole[name].loc["2010":] for name in frequencies}


def test_the_fitted_model_nowcasts_in_the_units_of_the_reference():
    whole = recent("monthly", "quarterly")
    whole["quarterly"] = 0.005 + whole["quarterly"] / 1000
    model = to_statsmodels(whole, 2, 3)
    assert (model.k_factors, model.k_factor_blocks, model.max_factor_order) == (2, 1, 3)
    fitted = model.fit(maxiter=5, disp=False)
    value = fitted.predict("2019-09", "2019-09", information_set="smoothed")["gdp"].item()
    reference = Economy().nowcast().table.query("r == 2").iloc[0]
    assert 1000 * (value - 0.005) == pytest.approx(
        reference["value"], abs=reference["standard_error"]
    )


@pytest.mark.parametrize("frequency", ["M", "Q", "Y"])
def test_a_panel_of_one_frequency_can_be_fitted(frequency):
    frame = recent("monthly")["monthly"].iloc[:, :8]
    frame.index = pd.period_range(end="2019", periods=len(frame), freq=frequency)
    fitted = to_statsmodels({"own": frame}, 2, 1).fit(maxiter=2, disp=False)
    forecast = fitted.forecast()
    assert forecast.index[0] == frame.index[-1] + 1
    assert np.isfinite(forecast).all(axis=None)


def test_what_the_model_cannot_hold_is_named_and_the_rest_can_be_fitted():
    whole = recent("monthly", "quarterly", "annual")
    whole["monthly"].iloc[:-6, 19] = whole["monthly"].iloc[:-7, 18] = np.nan
    whole["quarterly"].iloc[:-15] = np.nan
    with pytest.warns(UserWarning) as caught:
        model = to_statsmodels(whole, 2, 1)
    assert [str(warning.message) for warning in caught] == [
        "The statsmodels model lacks x19: it needs 7 values of a series.",
        "The statsmodels model lacks income: it mixes only monthly and quarterly series.",
    ]
    assert model.endog_names[-2:] == ["x18", "gdp"]
    assert np.isfinite(model.fit(maxiter=2, disp=False).llf)


def test_a_wide_panel_keeps_its_errors_out_of_the_state_unless_asked():
    monthly = recent("monthly")["monthly"]
    wide = {"monthly": pd.concat([monthly.add_prefix(part) for part in "abc"], axis="columns")}
    assert to_statsmodels(wide, 2, 1).k_states == 2
    assert to_statsmodels(wide, 2, 1, idiosyncratic_ar1=True).k_states == 62


def test_without_factors_the_user_must_choose():
    with pytest.raises(ConfigError, match="factor_multiplicities=1"):
        to_statsmodels(recent("monthly"), 0, 1)
    assert to_statsmodels(recent("monthly"), 0, 1, factor_multiplicities=1).k_factors == 1


def test_slower_values_stand_in_their_last_month():
    whole = recent("monthly", "quarterly", "annual")
    whole["monthly"] = whole["monthly"].loc[:"2019-04"]
    frame = in_one_frame(whole)
    assert list(frame.index) == list(pd.period_range("2010-01", "2019-06", freq="M"))
    assert frame["gdp"].iloc[2::3].tolist() == whole["quarterly"]["gdp"].tolist()
    assert frame["income"].iloc[11::12].tolist() == whole["annual"]["income"].tolist()
    assert frame.count().sum() == sum(part.count().sum() for part in whole.values())

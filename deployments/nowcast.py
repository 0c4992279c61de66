"""A nowcast that takes its data, factors and lags from factorwatch. Copy it and make it yours."""

import pandas as pd
from prefect import flow, get_run_logger
from prefect.artifacts import create_table_artifact

import prefect_factorwatch as fw


@flow
def nowcast(panel: str, series: str, max_age_days: float = 120) -> dict[str, object]:
    """Predict the next release of a series, such as quarterly GDP, in its transformed units."""
    latest = fw.latest(panel, max_age=max_age_days)
    period, value, standard_error = predict(latest, series)
    result = {
        "series": series,
        "period": str(period).replace("Q", "-Q"),
        "nowcast": value,
        "standard_error": standard_error,
        "r": latest.r,
        "q": latest.q,
        "vintage": latest.vintage,
    }
    get_run_logger().info("%s", result)
    create_table_artifact([result], key="nowcast")
    return result


def predict(latest: fw.Latest, series: str) -> tuple[pd.Period, float, float]:
    """The first period that a series lacks, with its nowcast and the standard error."""
    model = latest.to_statsmodels()
    last = model.data.orig_endog[series].last_valid_index()
    is_quarterly = series in model.endog_names[model.k_endog_M :]
    period = (last.asfreq("Q") if is_quarterly else last) + 1

    # statsmodels dates a quarter in its third month. Without "smoothed" it would predict that
    # month from the ones before, and ignore what is already known of it.
    row = period.asfreq(last.freq, how="end")
    fitted = model.fit(tolerance=1e-5, disp=False)
    prediction = fitted.get_prediction(row, row, information_set="smoothed")
    return period, prediction.predicted_mean[series].item(), prediction.se_mean[series].item()

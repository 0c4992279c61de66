"""A nowcast that takes its number of factors from factorwatch. Copy it and put your model in."""

import numpy as np
import pandas as pd
from prefect import flow, get_run_logger
from prefect.artifacts import create_table_artifact

import prefect_factorwatch as fw


@flow
def nowcast(panel: str, series: str, max_age_days: float = 120) -> dict[str, object]:
    """Predict a transformed series in the period after the sample, which is not yet published."""
    latest = fw.latest(panel, max_age=max_age_days)
    target = fw.read_panel(panel, latest.vintage, prepared=True)[series]
    value, standard_error = predict(target, latest.factors, latest.q)
    result = {
        "series": series,
        "period": str(target.index[-1] + 1),
        "nowcast": value,
        "standard_error": standard_error,
        "r": latest.r,
        "q": latest.q,
        "vintage": latest.vintage,
    }
    get_run_logger().info("%s", result)
    create_table_artifact([result], key="nowcast")
    return result


def predict(target: pd.Series, factors: pd.DataFrame, n_shocks: int | None) -> tuple[float, float]:
    """One step of a VAR(1) in the r factors, driven by q shocks, and the target's regression."""
    paths, centred = factors.to_numpy(), target.to_numpy() - target.mean()
    transition = np.linalg.lstsq(paths[:-1], paths[1:])[0]
    loadings = np.linalg.lstsq(paths, centred)[0]
    innovations = paths[1:] - paths[:-1] @ transition
    _, sizes, directions = np.linalg.svd(innovations, full_matrices=False)
    impacts = (sizes * (directions @ loadings))[:n_shocks] / np.sqrt(len(innovations))
    variance = impacts @ impacts + np.var(centred - paths @ loadings)
    return float(target.mean() + paths[-1] @ transition @ loadings), float(np.sqrt(variance))

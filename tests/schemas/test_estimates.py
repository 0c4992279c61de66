from dataclasses import replace
from math import inf, nan

import pandas as pd
import pytest

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.estimation.estimating import estimate
from prefect_factorwatch.estimation.result import Estimate
from prefect_factorwatch.methods.evidence import Agreement, Count, Diagnostic
from prefect_factorwatch.schemas.estimates import check_estimate
from tests.preparation.panels import stationary


def details(*counts):
    return {"details": {count.method: count for count in counts}}


SOUND = Estimate(
    **details(Count("recommended_r", "r", 2, 2), Count("recommended_q", "q", None)),
    factors=stationary(2),
    loadings=pd.DataFrame([[0.5, 0.1]] * 10),
    variance_shares=(0.6, 0.4),
)


@pytest.mark.parametrize("shape", [(3, 24), (20, 60)])
def test_real_results_pass(shape):
    assert check_estimate(estimate(stationary(*shape))) is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (details(Count("ic2", "r", -1)), r"-1 \(ic2\) must not be negative"),
        (details(Count("ic2", "r", 1.5)), "whole number"),
        (details(Count("ic2", "r", 9, 8)), r"\(ic2\) lies beyond its bound"),
        (details(Count("ic2", "r", 11)), "beyond its bound"),
        (details(Count("recommended_r", "r", 2), Count("recommended_q", "q", 3)), "exceed r"),
        (details(Count("ic2", "r", 1, values={"margin": nan})), "margin of ic2"),
        (details(Count("ic2", "r", 1, agreement=Agreement(1.2, 1, 1))), "agreement of ic2"),
        ({"variance_shares": (0.7, 0.4)}, "between 0 and 1"),
        ({"factors": SOUND.factors * inf}, r"\(factors\) must be finite"),
        ({"loadings": SOUND.loadings * nan}, "loadings"),
        ({"diagnostics": (Diagnostic("gdfm", "", values={"share": inf}),)}, "share of gdfm"),
        ({"diagnostics": (Diagnostic("gdfm", "", by_series={"fit": {"a": nan}}),)}, "fit by"),
    ],
)
def test_a_senseless_result_is_refused(change, message):
    check_estimate(SOUND)
    with pytest.raises(PanelError, match=message):
        check_estimate(replace(SOUND, **change))

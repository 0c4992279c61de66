"""The methods of q on FRED-MD, against `reference-values.json`, which names each value's origin."""

from functools import partial

import pytest

from prefect_factorwatch import methods
from tests.methods import static_references

BANDS = {"all": None, "18_to_96_months": (18, 96)}


@pytest.fixture(scope="module")
def panel(data_dir):
    return static_references.published_panel(data_dir)


@pytest.fixture(scope="module")
def reference(data_dir):
    return partial(static_references.reference, data_dir)


@pytest.mark.parametrize(("criterion", "on_correlations"), [("d1", 5), ("d2", 4)])
def test_bai_ng_2007(panel, reference, criterion, on_correlations):
    count = methods.bai_ng_2007(panel, r=7, criterion=criterion)
    assert count.n_factors == reference(f"bai_ng_2007_{criterion}")
    assert count.curves[criterion][:6] == reference(f"{criterion}_curve", pinned=True)
    # Pinned.
    variant = methods.bai_ng_2007(panel, r=7, criterion=criterion, matrix="correlation")
    assert variant.n_factors == on_correlations


def test_amengual_watson(panel, reference):
    assert methods.amengual_watson(panel, r=7).n_factors == reference("amengual_watson")
    restandardised = methods.amengual_watson(panel, r=7, restandardise=True)
    assert restandardised.n_factors == reference("amengual_watson_restandardised")
    assert methods.amengual_watson(panel, r=7, lags=4).n_factors == 3  # Pinned.


@pytest.mark.parametrize("band", BANDS)
@pytest.mark.parametrize("criterion", ["der", "dgr", "ddr"])
def test_dynamic_eigenvalue_ratios(panel, reference, criterion, band):
    count = methods.dynamic_eigenvalue_ratio(panel, criterion=criterion, band=BANDS[band])
    assert count.n_factors == reference(f"{criterion}_{band}", pinned=band != "all")
    assert count.curves["ratio"][:4] == reference(f"{criterion}_curve_{band}", pinned=True)


def test_onatski_2009(panel, reference):
    assert methods.onatski_2009(panel, frequency=0).curves["statistic"] == reference(
        "onatski_2009_R", pinned=True
    )
    for n_ordinates in (20, 30):
        count = methods.onatski_2009(panel, n_ordinates=n_ordinates)
        assert count.n_factors == reference(
            f"onatski_2009_b{n_ordinates}", pinned=n_ordinates != 20
        )


def test_two_sided_share(panel):
    # Pinned, for the divisor T. Barigozzi's code divides by T − k − 1, and gives 0.6376.
    share = methods.common_component(panel, q=4, window=26).variance_share
    assert share == pytest.approx(0.636016, abs=1e-6)


@pytest.mark.parametrize(("projection", "name"), [("common", "C0"), ("total", "Gamma0")])
def test_one_sided(panel, reference, projection, name):
    fit = methods.one_sided(panel, q=4, r=8, projection=projection, unbiased=True)
    forecast = (fit.forecast.iloc[0] - panel.means) / panel.scales
    assert fit.variance_share == reference(f"share_one_sided_{name}", pinned=name != "C0")
    assert forecast[["RPI", "INDPRO"]].tolist() == reference(f"forecast_{name}", pinned=True)
    assert list(fit.eigenvalues[:3]) == reference("generalized_eigenvalues", pinned=True)


def test_one_sided_with_the_divisor_t(panel):
    # Pinned.
    assert methods.one_sided(panel, q=4, r=8).variance_share == pytest.approx(0.472085, abs=1e-6)


@pytest.mark.parametrize("spectrum", ["lag_window", "periodogram"])
def test_hallin_liska_is_among_the_public_implementations(panel, spectrum):
    # fnets gives 2, the code of Avarucci and others 3, and Barigozzi's 4.
    assert set(methods.hallin_liska(panel, spectrum=spectrum).curves["orderings"]) <= {2, 3, 4}


def test_recommended_q(panel):
    # Pinned.
    count = methods.recommended_q(panel, perturbations=0)
    assert (count.n_factors, count.unstable) == (3, False)

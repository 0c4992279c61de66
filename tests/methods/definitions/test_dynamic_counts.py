"""The published counts of q against their definitions."""

from collections import Counter
from functools import partial
from itertools import combinations, groupby

import numpy as np
import pytest

from prefect_factorwatch import methods
from prefect_factorwatch.methods.hallin_liska_criterion import HallinLiskaOptions
from prefect_factorwatch.methods.onatski_2009_table import p_value
from prefect_factorwatch.methods.panel import as_panel
from tests.methods.definitions import plain
from tests.methods.definitions.plain import on_each_panel

R, QMAX = 7, 8


def innovations(targets, factors, lags):
    past = plain.lagged(factors, lags)
    return plain.residuals(targets[lags:], np.column_stack([np.ones(len(past)), past]))


@on_each_panel
@pytest.mark.parametrize(
    ("criterion", "matrix", "kappa"),
    [
        ("d1", "covariance", 1),
        ("d2", "covariance", 1),
        ("d1", "correlation", 1.25),
        ("d2", "correlation", 2.25),
    ],
)
def test_bai_ng_2007(data, criterion, matrix, kappa):
    x = plain.standardised(data)
    factors = x @ plain.eigenvectors(x.T @ x, R)
    moments = np.cov if matrix == "covariance" else np.corrcoef
    squares = np.append(plain.eigenvalues(moments(innovations(factors, factors, 2).T)), 0) ** 2
    expected = [
        np.sqrt((squares[k] if criterion == "d1" else squares[k:].sum()) / squares.sum())
        for k in range(1, R + 1)
    ]
    threshold = kappa / min(x.shape) ** 0.4
    count = methods.bai_ng_2007(data, r=R, criterion=criterion, matrix=matrix)
    assert count.curves[criterion] == pytest.approx(expected)
    assert count.values["threshold"] == pytest.approx(threshold)
    assert count.n_factors == min(k for k, d in enumerate(expected, start=1) if d < threshold)


@on_each_panel
@pytest.mark.parametrize(("restandardise", "lags"), [(False, 2), (True, 2), (False, 1)])
def test_amengual_watson(data, restandardise, lags):
    x = plain.standardised(data)
    left = innovations(x, x @ plain.eigenvectors(x.T @ x, R), lags)
    left = plain.standardised(left) if restandardise else left
    expected = plain.information_criterion(left, "ic2", R)
    count = methods.amengual_watson(data, r=R, lags=lags, restandardise=restandardise)
    assert count.curves["criterion"] == pytest.approx(expected, abs=1e-6)
    assert count.n_factors == expected.argmin()


def eigenvalues_of_ordinates(x, numbers):
    return np.linalg.svd(plain.ordinates(x, numbers), compute_uv=False) ** 2


@on_each_panel
@pytest.mark.parametrize("band", [(2, np.inf), (6, 30)])
def test_dynamic_eigenvalue_ratios(data, band):
    x, t = plain.standardised(data), len(data)
    m = int(0.75 * np.sqrt(t) + 0.5)
    centres = [h for h in range((t - 1) // 2 + 1) if t / band[1] <= h <= t / band[0]]
    means = np.mean([eigenvalues_of_ordinates(x, range(h - m, h + m + 1)) for h in centres], axis=0)
    mu, v = dict(enumerate(means, start=1)), [means[k:].sum() for k in range(QMAX + 2)]
    ratios = {
        "der": lambda k: mu[k] / mu[k + 1],
        "dgr": lambda k: np.log(v[k - 1] / v[k]) / np.log(v[k] / v[k + 1]),
        "ddr": lambda k: (mu[k] - mu[k + 1]) / max(mu[k + 1] - mu[k + 2], means[-1]),
    }
    for criterion, ratio in ratios.items():
        expected = [ratio(k) for k in range(1, QMAX + 1)]
        count = methods.dynamic_eigenvalue_ratio(data, criterion=criterion, band=band)
        assert count.curves["ratio"] == pytest.approx(expected)
        assert count.n_factors == np.argmax(expected) + 1


@on_each_panel
def test_onatski_2009(data):
    """The p-values are the package's; another test holds them to the paper's critical values."""
    x, t, b = plain.standardised(data), len(data), 12
    choices, powers = [], []
    for angle in np.linspace(0, np.pi - 2 * np.pi * b / t - 0.01, int(0.7 * np.sqrt(t))):
        first = int(t * angle / (2 * np.pi)) + 1
        g = eigenvalues_of_ordinates(x, range(first, first + b))
        ratios = [(g[i] - g[i + 1]) / (g[i + 1] - g[i + 2]) for i in range(QMAX)]
        statistics = [max(ratios[k:]) for k in range(QMAX)]
        alone = methods.onatski_2009(data, n_ordinates=b, frequency=angle)
        assert alone.curves["statistic"] == pytest.approx(statistics)
        p = [p_value(statistics[k], QMAX - k) for k in range(QMAX)]
        choices.append(next((k for k in range(1, QMAX) if p[k] > max(p[0], 0.01)), QMAX))
        powers.append(g[:QMAX].sum() ** 2)
    weights, votes = np.floor(np.divide(powers, min(powers)) + 0.5), Counter()
    for choice, weight in zip(choices, weights, strict=True):
        votes[choice] += weight
    count = methods.onatski_2009(data, n_ordinates=b)
    assert count.curves["choice"] == choices
    assert count.curves["weight"] == pytest.approx(weights / weights.sum())
    assert count.n_factors == max(sorted(votes), key=votes.get)


def mean_eigenvalues(spectrum, window):
    return np.mean([plain.eigenvalues(spectrum(angle)) for angle in plain.angles(window)], axis=0)


@on_each_panel
def test_variance_share(data):
    x, m = plain.standardised(data), round(2 / 3 * len(data) ** (1 / 3))
    means = mean_eigenvalues(lambda angle: plain.lag_window(x, angle, m), m)
    count = methods.variance_share(data)
    assert count.curves["share"] == pytest.approx(means[:QMAX] / means.sum(), abs=1e-6)
    assert count.n_factors == min(QMAX, (means >= 0.05 * means.sum()).sum())


@pytest.mark.parametrize(
    ("panel", "options"),
    [
        *((panel, {}) for panel in (0, 2, 3)),
        *((panel, {"spectrum": "periodogram"}) for panel in (1, 3)),
        (0, {"criterion": "plain", "penalty": "p2"}),
        (5, {"taper": "triangular", "penalty": "p3"}),
        (1, {"series_counts": [18, 21, 24], "period_counts": [80, 100, 120]}),
    ],
    ids=str,
)
def test_hallin_liska(panel, options):
    data = plain.PANELS[panel]
    sizes = sorted({share * data.shape[1] // 36 for share in range(27, 37)})
    fits, prices = [], []
    for t in options.get("period_counts", [len(data)]):
        for n in options.get("series_counts", sizes):
            x, m = plain.standardised(data[:t, :n]), int(0.75 * np.sqrt(t))
            spectrum = partial(plain.lag_window, x, window=m, triangular="taper" in options)
            if "spectrum" in options:
                spectrum = partial(plain.smoothed_periodogram, x, window=m)
            means = mean_eigenvalues(spectrum, m) / (2 * np.pi)
            v = [means[k:].sum() / n for k in range(QMAX + 1)]
            fits.append(v if "criterion" in options else np.log(v))
            rate = min(n, m**2, np.sqrt(t / m))
            penalties = {
                "p1": (1 / m**2 + np.sqrt(m / t) + 1 / n) * np.log(rate),
                "p2": rate**-0.5,
                "p3": np.log(rate) / rate,
            }
            prices.append(np.arange(QMAX + 1) * penalties[options.get("penalty", "p1")])
    path = HallinLiskaOptions(**options).path(as_panel(data), np.arange(data.shape[1]), QMAX)
    assert path.fits == pytest.approx(np.array(fits), abs=1e-5)

    chosen = {c: (fits + c / 100 * np.array(prices)).argmin(axis=1) for c in range(1, 301)}
    runs = groupby(chosen, lambda c: chosen[c][0] if len(set(chosen[c])) == 1 else QMAX)
    intervals = [(q, list(constants)) for q, constants in runs if q < QMAX]
    q, constants = next((q, run) for q, run in intervals if 100 * run[-1] >= 105 * run[0])
    count = methods.hallin_liska(data, shuffle=False, **options)
    assert count.curves["n_factors"] == [counts[-1] for counts in chosen.values()]
    assert count.curves["interval"] == [constants[0] / 100, constants[-1] / 100]
    assert count.n_factors == q


@pytest.mark.parametrize(
    ("method", "option", "choices"),
    [
        (partial(methods.bai_ng_2007, r=R), "criterion", ["d1", "d2"]),
        (partial(methods.amengual_watson, r=R), "restandardise", [False, True]),
        (methods.dynamic_eigenvalue_ratio, "criterion", ["der", "dgr", "ddr"]),
    ],
)
def test_the_panels_tell_neighbouring_criteria_apart(method, option, choices):
    for pair in combinations(choices, 2):
        assert plain.disagree(*(partial(method, **{option: choice}) for choice in pair)), pair

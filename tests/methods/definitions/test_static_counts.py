"""The published counts of r against their definitions."""

from functools import partial
from itertools import combinations

import numpy as np
import pytest

from prefect_factorwatch import methods
from prefect_factorwatch.methods.bai_ng import CRITERIA
from prefect_factorwatch.methods.panel import as_panel
from tests.methods.definitions import plain
from tests.methods.definitions.plain import on_each_panel

KMAX = 10


@on_each_panel
@pytest.mark.parametrize("criterion", CRITERIA)
def test_bai_ng(data, criterion):
    expected = plain.information_criterion(plain.standardised(data), criterion, KMAX)
    count = methods.bai_ng(data, criterion=criterion, max_factors=KMAX)
    assert count.curves["criterion"] == pytest.approx(expected, abs=1e-6)
    assert count.n_factors == expected.argmin()


@on_each_panel
@pytest.mark.parametrize("demean_periods", [False, True])
@pytest.mark.parametrize("criterion", ["er", "gr"])
def test_ahn_horenstein(data, criterion, demean_periods):
    x = plain.standardised(data)
    x = x - x.mean(axis=1, keepdims=True) if demean_periods else x
    v = dict(enumerate(plain.mean_squared_residuals(x, KMAX + 1)))
    v[-1] = v[0] + v[0] / np.log(min(x.shape))
    expected = [
        (v[k - 1] - v[k]) / (v[k] - v[k + 1])
        if criterion == "er"
        else np.log(v[k - 1] / v[k]) / np.log(v[k] / v[k + 1])
        for k in range(KMAX + 1)
    ]
    count = methods.eigenvalue_ratio(
        data, criterion=criterion, demean_periods=demean_periods, max_factors=KMAX
    )
    assert count.curves["criterion"] == pytest.approx(expected)
    assert count.n_factors == np.argmax(expected)


@on_each_panel
def test_edge_distribution(data):
    x = plain.standardised(data)
    mu = dict(enumerate(plain.eigenvalues(x.T @ x / x.size), start=1))
    j, passes = KMAX + 1, []
    while len(passes) < 20 and (len(passes) < 2 or passes[-1] != passes[-2]):
        ranks = np.arange(j, j + 5)
        delta = 2 * abs(np.polyfit((ranks - 1) ** (2 / 3), [mu[i] for i in ranks], 1)[0])
        passes.append(max([k for k in range(1, KMAX + 1) if mu[k] - mu[k + 1] >= delta] or [0]))
        j = passes[-1] + 1
    count = methods.edge_distribution(data, max_factors=KMAX)
    assert (count.n_factors, count.curves["passes"]) == (passes[-1], passes)
    assert count.values["threshold"] == pytest.approx(delta)


@on_each_panel
def test_eigenvalue_bound(data):
    threshold = (1 + np.sqrt(data.shape[1] / len(data))) ** 2 + 1
    count = methods.eigenvalue_bound(data, max_factors=KMAX)
    assert count.values["threshold"] == pytest.approx(threshold)
    assert count.n_factors == (plain.eigenvalues(np.corrcoef(data.T)) > threshold).sum()


@on_each_panel
@pytest.mark.parametrize(("penalty", "logarithm"), [("g2", True), ("g1", False), ("g3", True)])
def test_alessi_barigozzi_capasso(data, penalty, logarithm):
    x, (t, n), constants = plain.standardised(data), data.shape, np.arange(0.001, 5, 0.01)
    rows = []
    for j in range(1, 11):
        n_j, t_j = (30 + j) * n // 40, t - (10 - j) * (t // 20)
        v = plain.mean_squared_residuals(x[:, :n_j], KMAX)
        price = np.arange(KMAX + 1) * plain.penalty(penalty[-1], n_j, t_j)
        rows.append([np.argmin((np.log(v) if logarithm else v) + c * price) for c in constants])
    stable = [len(set(column)) == 1 for column in zip(*rows, strict=True)]
    first = next(i for i in range(1, len(constants)) if stable[i] and not stable[i - 1])
    count = methods.alessi_barigozzi_capasso(
        data, penalty=penalty, logarithm=logarithm, order="given", max_factors=KMAX
    )
    assert count.n_factors == rows[-1][first]
    assert count.values["c_start"] == pytest.approx(constants[first])


@on_each_panel
@pytest.mark.parametrize("scaling", ["series", "period", "none"])
def test_greenaway_mcgrevy_han_sul(data, scaling):
    x = plain.standardised(data) if scaling == "series" else data
    now, before = x[1:] - x[1:].mean(axis=0), x[:-1] - x[:-1].mean(axis=0)
    ghs = partial(methods.greenaway_mcgrevy_han_sul, data, scaling=scaling, max_factors=KMAX)
    counts = []
    for name, phi in {"fd": 1, "ar1": (now * before).sum() / (before**2).sum()}.items():
        filtered = now - phi * before
        if scaling != "none":
            filtered /= filtered.std(axis=int(scaling == "period"), ddof=1, keepdims=True)
        expected = plain.information_criterion(filtered, "ic2", KMAX)
        count = ghs(filter=name)
        # A change of the panel's one unit shifts the whole curve.
        found = np.diff(count.curves[f"criterion_{name}"])
        assert found == pytest.approx(np.diff(expected), abs=2e-6)
        assert count.n_factors == expected.argmin()
        counts.append(count.n_factors)
    assert ghs(filter="min").n_factors == min(counts)


def subsample_share(n_series):
    return np.clip(0.7 - 0.1 * np.log2(n_series / 50), 0.5, 0.7)


def half_up(number):
    return int(np.floor(round(number, 9) + 0.5))


def assert_first_not_rejected(count, ratios):
    expected = next((r for r, ratio in enumerate(ratios) if ratio <= 1), len(ratios))
    assert count.n_factors == expected
    assert count.curves["ratio"] == pytest.approx(ratios[: expected + 1], rel=1e-4)


def med_ratios(data, subsamples, kmax):
    """The residual scheme at α = 0.01. Only the draws of series are the package's."""
    n, correlations = data.shape[1], np.corrcoef(data.T)
    b, mu = half_up(subsample_share(n) * n), plain.eigenvalues(correlations)
    draws, ratios = as_panel(data).orderings(0, subsamples)[:, :b], []
    for r in range(kmax):
        v = plain.eigenvectors(correlations, r)
        left = correlations - v * mu[:r] @ v.T
        drawn = np.array([plain.eigenvalues(left[np.ix_(draw, draw)]) for draw in draws])
        ratios.append(n / b * (mu[r] - mu[kmax]) / np.quantile(drawn[:, 0] - drawn[:, kmax], 0.99))
    return ratios


@on_each_panel
def test_med_on_residuals(data):
    assert_first_not_rejected(methods.med(data, subsamples=30), med_ratios(data, 30, 8))


@on_each_panel
def test_med_on_innovations(data):
    x, r = plain.standardised(data), 6
    loadings = plain.eigenvectors(x.T @ x, r)
    factors = x @ loadings
    predicted = factors[2:] - plain.residuals(factors[2:], plain.lagged(factors, 2))
    ratios = med_ratios(x[2:] - predicted @ loadings.T, 30, 5)
    count = methods.amengual_watson_med(data, r=r, subsamples=30, max_factors=5)
    assert_first_not_rejected(count, ratios)


@pytest.mark.parametrize("seed", range(3))
def test_med_on_every_block(seed):
    data, kmax = plain.close_call(20, 30, seed), 4

    def gaps(block):
        mu = plain.eigenvalues(np.corrcoef(block.T))
        return mu[:kmax] - mu[kmax]

    def of_blocks(t, b):
        return [gaps(data[s : s + t, i : i + b]) for s in range(31 - t) for i in range(21 - b)]

    large, small = of_blocks(21, 14), of_blocks(11, 7)
    growth = np.log(np.median(large, axis=0) / np.median(small, axis=0)) / np.log(14 / 7)
    ratios = (20 / 14) ** np.clip(1 - growth, 0, 1) * gaps(data) / np.quantile(large, 0.6, axis=0)
    count = methods.med(data, scheme="block", alpha=0.4, subsamples=1000, max_factors=kmax)
    assert_first_not_rejected(count, ratios)


@pytest.mark.parametrize(
    ("method", "option", "choices"),
    [
        (methods.bai_ng, "criterion", CRITERIA),
        (methods.eigenvalue_ratio, "criterion", ["er", "gr"]),
        (methods.greenaway_mcgrevy_han_sul, "filter", ["fd", "ar1"]),
    ],
)
def test_the_panels_tell_neighbouring_criteria_apart(method, option, choices):
    for pair in combinations(choices, 2):
        variants = (partial(method, max_factors=KMAX, **{option: choice}) for choice in pair)
        assert plain.disagree(*variants), pair

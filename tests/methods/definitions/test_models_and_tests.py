"""The common components, the panel-wide break tests and the band-wise count, by definition.

The per-series break test and the band-wise multiple tests have plain versions beside their other
tests.
"""

import numpy as np
import pytest
from scipy import linalg, optimize, stats

from prefect_factorwatch import methods
from prefect_factorwatch.simulation.bands import small_block
from tests.methods.definitions import plain

narrow_and_wide = pytest.mark.parametrize("data", plain.PANELS[2:4], ids=["narrow", "wide"])
Q, R, WINDOW = 2, 4, 5


@narrow_and_wide
def test_two_sided_common_component(data):
    x, angles = plain.standardised(data), plain.angles(WINDOW)
    vectors = [plain.eigenvectors(plain.lag_window(x, angle, WINDOW), Q) for angle in angles]
    projections = np.array([p @ p.conj().T for p in vectors])
    common = np.zeros_like(x)
    for k in range(-WINDOW, WINDOW + 1):
        weights = np.mean(projections * np.exp(1j * k * angles)[:, None, None], axis=0).real
        for t in range(max(0, k), min(len(x), len(x) + k)):
            common[t] += weights @ x[t - k]
    found = methods.common_component(x, q=Q, window=WINDOW).common.to_numpy()
    np.testing.assert_allclose(found, common, atol=1e-7)


@narrow_and_wide
@pytest.mark.parametrize(("projection", "unbiased"), [("common", True), ("total", False)])
def test_one_sided_estimate_and_forecast(data, projection, unbiased):
    x, angles, parts = plain.standardised(data), plain.angles(WINDOW), []
    for angle in angles:
        spectrum = plain.lag_window(x, angle, WINDOW, unbiased=unbiased)
        p = plain.eigenvectors(spectrum, Q)
        parts.append(p * plain.eigenvalues(spectrum)[:Q] @ p.conj().T)
    c = [np.mean(parts * np.exp(1j * h * angles)[:, None, None], axis=0).real for h in range(3)]
    gamma = x.T @ x / (len(x) - unbiased)
    nu, z = linalg.eigh(c[0], np.diag(np.diag(gamma - c[0])))
    z, b = z[:, -R:], c[0] if projection == "common" else gamma
    weights = z @ np.linalg.inv(z.T @ b @ z) @ z.T
    fit = methods.one_sided(
        x, q=Q, r=R, horizon=2, window=WINDOW, projection=projection, unbiased=unbiased
    )
    assert fit.eigenvalues == pytest.approx(nu[::-1][:R])
    np.testing.assert_allclose(fit.common, (c[0] @ weights @ x.T).T, atol=1e-6)
    np.testing.assert_allclose(fit.forecast, [c[h] @ weights @ x[-1] for h in (1, 2)], atol=1e-6)


@pytest.mark.parametrize("data", plain.PANELS[:3], ids=map(str, plain.SHAPES[:3]))
@pytest.mark.parametrize("test", ["cdg", "han_inoue"])
def test_panel_break(data, test):
    x, t, r = plain.standardised(data), len(data), 3
    factors = np.sqrt(t) * plain.eigenvectors(x @ x.T, r)
    z = np.array([f[0] * f[1:] for f in factors])
    if test == "han_inoue":
        z = np.array([(np.outer(f, f) - np.eye(r))[np.tril_indices(r)] for f in factors])
    rho = np.array([column[1:] @ column[:-1] / (column[:-1] @ column[:-1]) for column in z.T])
    v = np.mean((z[1:] - rho * z[:-1]) ** 2, axis=0)
    alpha = np.sum(4 * rho**2 * v**2 / ((1 - rho) ** 6 * (1 + rho) ** 2))
    alpha /= np.sum(v**2 / (1 - rho) ** 4)
    bandwidth, omega = min(1.1447 * (alpha * t) ** (1 / 3), t / 4), z.T @ z / t
    for lag in range(1, t):
        g = z[lag:].T @ z[:-lag] / t
        omega += max(0, 1 - lag / bandwidth) * (g + g.T)
    margin = -(-15 * t // 100)
    sums = {k: z[:k].sum(axis=0) for k in range(margin, t - margin + 1)}
    path = [s @ np.linalg.solve(omega, s) / (k * (1 - k / t)) for k, s in sums.items()]
    result = methods.panel_break(data, test=test, n_factors=r)
    assert result.bandwidth == pytest.approx(bandwidth)
    assert result.path == pytest.approx(path)


def rescaled(x):
    x = x - x.mean(axis=0)
    changes = np.diff(x, axis=0)
    sizes = [change @ np.linalg.solve(changes.T @ changes, change) for change in changes]
    sizes = np.array([sizes[0], *sizes])
    return x / np.sqrt([[sizes[max(0, t - 12) : t + 13].mean()] for t in range(len(x))])


def least_discrepancy(s, k):
    """The maximum-likelihood fit of k factors to one band's spectrum, by a general optimiser."""

    def discrepancy(log_own):
        scales = np.exp(-log_own / 2)
        theta = plain.eigenvalues(s * np.outer(scales, scales))
        return sum(v - np.log(v) - 1 for m, v in enumerate(theta) if m >= k or v < 1)

    return optimize.minimize(discrepancy, np.log(np.diag(s).real / 2)).fun


@pytest.mark.parametrize("rescale", [True, False])
def test_band_likelihood_ratio(rescale):
    data = np.asarray(small_block(n_periods=250, factor_ar=0.4, seed=0))
    x, p, n_bands, n = plain.standardised(rescaled(data) if rescale else data), 6, 6, 124
    statistics = np.zeros(2)
    for band in range(n_bands):
        d = plain.ordinates(x, range(band * n // n_bands + 1, (band + 1) * n // n_bands + 1))
        s = d.T @ d.conj() / (len(d) * len(x))
        for k in (0, 1):
            statistics[k] += 2 * (len(d) - (p + 1) / 3 - 2 * k / 3) * least_discrepancy(s, k)
    p_values = stats.chi2.sf(statistics, [n_bands * ((p - k) ** 2 - p) for k in (0, 1)])
    count = methods.band_lr(data, rescale=rescale)
    assert count.curves["statistic"][:2] == pytest.approx(statistics, rel=1e-5)
    assert count.curves["p_value"][:2] == pytest.approx(p_values, abs=1e-4)
    assert count.n_factors == np.argmax(p_values > 0.05) == 1

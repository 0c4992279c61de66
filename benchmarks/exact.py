"""The counts that rest on iterated eigenvalues, against those from whole decompositions.

Usage: python -m benchmarks.exact [PANELS_PER_DESIGN]
"""

import contextlib
import sys
from collections import Counter
from unittest import mock

import numpy as np

from benchmarks.common import map_on_all_cores, markdown_table
from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.estimation.given_panel import complete_frame
from prefect_factorwatch.methods.nested_spectra import NestedSpectra
from prefect_factorwatch.methods.panel import StandardPanel, as_panel
from prefect_factorwatch.methods.registry import run_method
from prefect_factorwatch.methods.spectra import frequencies, frequency_weights
from prefect_factorwatch.simulation import hard_suite, q_suite, r_suite

OF_Q = (
    "recommended_q",
    "hallin_liska",
    "hallin_liska_periodogram",
    "variance_share",
    "amengual_watson_med",
)
SUITES = [
    *((suite, ("med",)) for suite in (r_suite.CORE_SUITE, r_suite.WIDER_SUITE, hard_suite.R_SUITE)),
    *((suite, OF_Q) for suite in (q_suite.CORE_SUITE, q_suite.WIDER_SUITE, hard_suite.Q_SUITE)),
]


def _largest(matrices: np.ndarray, count: int) -> Floats:
    values = np.linalg.eigvalsh(matrices.astype(np.promote_types(matrices.dtype, float)))
    return np.concatenate([values[..., ::-1], np.zeros((*values.shape[:-1], count))], -1)[
        ..., :count
    ]


def _nested(spectra: np.ndarray, sizes: list[int], count: int) -> NestedSpectra:
    weights = frequency_weights(len(spectra) - 1)
    parts = [spectra[:, :size, :size] for size in sizes]
    return NestedSpectra(
        np.array([weights @ _largest(part, count) for part in parts]),
        np.array([weights @ np.linalg.trace(part).real for part in parts]),
    )


def _spectra(x: Floats, window: int) -> np.ndarray:
    lags = np.arange(window + 1)
    covariances = np.array([x[lag:].T @ x[: len(x) - lag] / len(x) for lag in lags])
    phases = (1 - lags / (window + 1)) * np.exp(-1j * np.outer(frequencies(window), lags))
    half = np.tensordot(phases, covariances, axes=1)
    return half + half.conj().mT - covariances[0]


def _dynamic_eigenvalues(panel: StandardPanel, window: int, count: int) -> Floats:
    return _largest(_spectra(panel.values, window), count)


def _lag_window(
    panel: StandardPanel, order: np.ndarray, sizes: list[int], count: int, window: int, _: str
) -> NestedSpectra:
    return _nested(_spectra(panel.values[:, order], window), sizes, count)


def _periodogram(
    panel: StandardPanel, order: np.ndarray, sizes: list[int], count: int, window: int
) -> NestedSpectra:
    length, spectra = panel.n_periods, []
    ordinates, reach = np.fft.fft(panel.values[:, order], axis=0)[1:], np.ceil(length / window)
    for centre in np.rint(frequencies(window) * length / (2 * np.pi)):
        distances = np.abs((np.arange(1, length) - centre + length / 2) % length - length / 2)
        weights = (1 + np.cos(np.pi * distances / reach)) * (distances < reach)
        spectra.append((weights * ordinates.T) @ ordinates.conj() / (length * weights.sum()))
    return _nested(np.array(spectra), sizes, count)


def _subsets(matrices: np.ndarray, members: np.ndarray, count: int) -> Floats:
    return np.stack([_largest(matrices[:, kept][:, :, kept], count) for kept in members], axis=1)


EXACT = {
    "hallin_liska_criterion": {
        "nested_lag_window": _lag_window,
        "nested_periodogram": _periodogram,
    },
    "med": {"subset_eigenvalues": _subsets},
    "recommended_q": {"dynamic_eigenvalues": _dynamic_eigenvalues},
    "variance_share": {"dynamic_eigenvalues": _dynamic_eigenvalues},
}


def differences(values: Floats, names: tuple[str, ...]) -> dict[str, bool]:
    """For each method, whether its count, range, agreement or any ordering's count differs."""

    frame = complete_frame(values)[0]

    def answers() -> dict[str, object]:
        panel = as_panel(frame)
        counts = {name: run_method(name, panel) for name in names}
        return {
            name: (count.n_factors, count.range, count.agreement, count.curves.get("orderings"))
            for name, count in counts.items()
        }

    iterated = answers()
    with contextlib.ExitStack() as patches:
        for module, replacements in EXACT.items():
            target = sys.modules[f"prefect_factorwatch.methods.{module}"]
            patches.enter_context(mock.patch.multiple(target, **replacements))
        return {name: exact != iterated[name] for name, exact in answers().items()}


def _replicate(task: tuple[int, str, int]) -> dict[str, bool]:
    number, design, seed = task
    suite, names = SUITES[number]
    return differences(suite[design].draw(seed), names)


def main(n_panels: int = 5) -> None:
    tasks = [
        (number, design, seed)
        for number, (suite, _) in enumerate(SUITES)
        for design in suite
        for seed in range(n_panels)
    ]
    panels, differing = Counter(), Counter()
    for outcome in map_on_all_cores(_replicate, tasks, "panels"):
        panels.update(list(outcome))
        differing.update(name for name, differs in outcome.items() if differs)
    rows = [(f"`{name}`", panels[name], differing[name]) for name in panels]
    print(markdown_table(["method", "panels", "with any difference"], rows))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

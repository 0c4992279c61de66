"""The counts that rest on iterated eigenvalues, against those from whole decompositions.

Usage: python -m benchmarks.exact [PANELS_PER_DESIGN]
"""

import sys
from collections import Counter
from unittest import mock

import numpy as np

from benchmarks.common import map_on_all_cores, markdown_table
from prefect_factorwatch.methods.nested_spectra import NestedSpectra
from prefect_factorwatch.methods.panel import Floats, StandardPanel, as_panel
from prefect_factorwatch.methods.registry import run_method
from prefect_factorwatch.methods.spectra import frequencies, frequency_weights
from prefect_factorwatch.simulation import q_suite, r_suite

OF_Q = ("recommended_q", "hallin_liska", "hallin_liska_periodogram", "amengual_watson_med")
SUITES = [
    (suite, names)
    for module, names in ((r_suite, ("med",)), (q_suite, OF_Q))
    for title, suite in vars(module).items()
    if title.endswith("_SUITE")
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


def _lag_window(
    panel: StandardPanel, order: np.ndarray, sizes: list[int], count: int, window: int, _: str
) -> NestedSpectra:
    x, lags = panel.values[:, order], np.arange(window + 1)
    covariances = np.array([x[lag:].T @ x[: len(x) - lag] / len(x) for lag in lags])
    phases = (1 - lags / (window + 1)) * np.exp(-1j * np.outer(frequencies(window), lags))
    half = np.tensordot(phases, covariances, axes=1)
    return _nested(half + half.conj().mT - covariances[0], sizes, count)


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


def _subsets(matrix: np.ndarray, members: np.ndarray, count: int) -> Floats:
    return np.array([_largest(matrix[np.ix_(kept, kept)], count) for kept in members])


def differences(values: Floats, names: tuple[str, ...]) -> dict[str, bool]:
    """For each method, whether its count, range, agreement or any ordering's count differs."""

    def answers() -> dict[str, object]:
        panel = as_panel(values)
        counts = {name: run_method(name, panel) for name in names}
        return {
            name: (count.n_factors, count.range, count.agreement, count.curves.get("orderings"))
            for name, count in counts.items()
        }

    iterated = answers()
    modules = "prefect_factorwatch.methods"
    with (
        mock.patch.multiple(
            sys.modules[f"{modules}.hallin_liska_criterion"],
            nested_lag_window=_lag_window,
            nested_periodogram=_periodogram,
        ),
        mock.patch.object(sys.modules[f"{modules}.med"], "subset_eigenvalues", _subsets),
    ):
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

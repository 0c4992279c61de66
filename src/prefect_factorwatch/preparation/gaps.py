"""Fill gaps by the EM algorithm of Stock and Watson (2002), as McCracken and Ng (2016) do."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.linalg import eigh

from prefect_factorwatch.core.arrays import Floats
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import Finding, counted, name_some
from prefect_factorwatch.core.periods import format_period
from prefect_factorwatch.methods.bai_ng import Criterion, criterion_values
from prefect_factorwatch.preparation.screening import is_constant

_MAX_FACTORS = 8
_MAX_REFILLS = 100
_TOLERANCE = 1e-6
_WORRYING_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class FilledPanel:
    """A complete panel, with the factor model that filled it. Without gaps none is fitted.

    Attributes
    ----------
    factors
        T × r, scaled as McCracken and Ng's: the loadings satisfy Λ'Λ = nI.
    r_squared
        The share of the variance that the factors explain.
    refills
        How often the gaps were overwritten.
    """

    values: pd.DataFrame
    factors: Floats
    r_squared: float = 0.0
    refills: int = 0
    findings: tuple[Finding, ...] = ()

    @property
    def n_factors(self) -> int:
        return int(self.factors.shape[1])


def fill_gaps(frame: pd.DataFrame, criterion: Criterion = "ic2") -> FilledPanel:
    """Replace each missing value with its common component. Observed values never change.

    Each pass chooses its number of factors by `criterion`, up to 8 or a fifth of the panel's
    shorter side. A period with no value at all keeps each series' mean.
    """
    values = frame.to_numpy(dtype=float)
    gaps = np.isnan(values)
    if not gaps.any():
        return FilledPanel(frame, np.empty((len(frame), 0)))
    unusable = gaps.all(axis=0) | np.isinf(values).any(axis=0) | is_constant(values)
    if unusable.any():
        names = name_some(map(str, frame.columns[unusable]))
        raise PanelError(f"cannot fill the gaps: {names} must be finite and vary; drop them first")

    # Dividing by the size keeps the squares of very large or small units within range.
    sizes = np.nanmax(np.abs(values), axis=0)
    filled = np.ascontiguousarray(values / sizes)
    factors, r_squared, refills = _iterate(filled, gaps, criterion)
    complete = pd.DataFrame(np.where(gaps, filled * sizes, values), frame.index, frame.columns)
    findings = _findings(frame, gaps, factors.shape[1], refills)
    return FilledPanel(complete, factors, r_squared, refills, findings)


def _iterate(
    filled: Floats, gaps: NDArray[np.bool_], criterion: Criterion
) -> tuple[Floats, float, int]:
    """Overwrite the gaps of `filled` until the common component settles."""
    n_periods, n_series = filled.shape
    rows, columns = np.nonzero(gaps)
    filled[rows, columns] = np.nanmean(filled, axis=0)[columns]
    previous = None
    for refills in range(_MAX_REFILLS + 1):
        means = filled.mean(axis=0)
        standard = filled - means
        scales = np.sqrt(np.einsum("ti,ti->i", standard, standard) / (n_periods - 1))
        standard /= scales
        scores, directions = _components(standard, criterion)
        settled = previous is not None and _change(previous, (scores, directions)) <= _TOLERANCE
        if settled or not scores.size or refills == _MAX_REFILLS:
            break
        common = (scores @ directions.T)[rows, columns]
        filled[rows, columns] = common * scales[columns] + means[columns]
        previous = scores, directions
    r_squared = float(np.sum(scores**2)) / (n_series * (n_periods - 1))
    return scores / np.sqrt(n_series), r_squared, refills


def _components(standard: Floats, criterion: Criterion) -> tuple[Floats, Floats]:
    """The scores ZV and unit eigenvectors V of as many components as the criterion chooses."""
    n_periods, n_series = standard.shape
    tall = n_series <= n_periods
    gram = standard.T @ standard if tall else standard @ standard.T
    size = len(gram)
    max_factors = min(_MAX_FACTORS, max(1, size // 5), size - 1)
    if max_factors == 0:
        return np.empty((n_periods, 0)), np.empty((n_series, 0))
    leading, vectors = eigh(gram, subset_by_index=(size - max_factors, size - 1))
    # The criteria need only the sum of the other eigenvalues, which the trace gives.
    others = np.full(size - max_factors, (np.trace(gram) - leading.sum()) / (size - max_factors))
    eigenvalues = np.maximum(np.r_[leading[::-1], others], 0.0) / standard.size
    losses = criterion_values(eigenvalues, n_series, n_periods, max_factors, criterion)
    directions = vectors[:, ::-1][:, : np.argmin(losses)]
    if not tall:
        directions = np.linalg.qr(standard.T @ directions)[0]
    return standard @ directions, directions


def _change(old: tuple[Floats, Floats], new: tuple[Floats, Floats]) -> float:
    """‖C − C_old‖² / ‖C_old‖² for C = scores × directions', without forming either."""
    overlap = np.sum((old[0].T @ new[0]) * (old[1].T @ new[1]))
    return float(1 + (np.sum(new[0] ** 2) - 2 * overlap) / np.sum(old[0] ** 2))


def _findings(
    frame: pd.DataFrame, gaps: NDArray[np.bool_], n_factors: int, refills: int
) -> tuple[Finding, ...]:
    names = tuple(map(str, frame.columns[np.flatnonzero(gaps.any(axis=0))]))
    count, share = int(gaps.sum()), float(gaps.mean())
    how = f"by EM with {counted(n_factors, 'factor')}" if refills else "with the series' mean"
    message = (
        f"Filled {counted(count, 'gap')} ({share:.2%} of the cells) {how} "
        f"in {len(names):,} series: {name_some(names)}."
    )
    worrying = share > _WORRYING_SHARE
    if worrying:
        message += " Filled cells hold no noise, so the factors look stronger than they are."
    findings = [Finding("gaps-filled", message, names, count, warning=worrying)]
    if blank := [format_period(period) for period in frame.index[frame.isna().all(axis=1)]]:
        message = (
            f"No series has a usable value in {counted(len(blank), 'period')}: {name_some(blank)}. "
            "Each series stands at its mean there, which keeps the periods evenly spaced."
        )
        findings.append(Finding("empty-periods", message, count=len(blank), warning=True))
    if refills == _MAX_REFILLS:
        message = (
            f"The filled values still moved after {refills} passes. "
            "Leave out the series with the most gaps, or shorten the sample."
        )
        findings.append(Finding("fill-unsettled", message, count=refills, warning=True))
    return tuple(findings)

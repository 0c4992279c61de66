"""The series from which the factors are smoothed, and their model for each r."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Floats, Mask
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.methods.calming import WILD, Calming
from prefect_factorwatch.methods.quartiles import MAD_OF_NORMAL
from prefect_factorwatch.nowcasting.dynamics import fit_var
from prefect_factorwatch.nowcasting.smoothing import FactorModel, Smoothed, outer_rows

# In robust standard deviations: a value this far out, on its own, is a strike or a misprint.
OUTLIER_SIZE = 10.0
# A series with less of the sample has loadings too loose to help.
_MIN_SHARE = 0.3
_MIN_SERIES = 3
# Near copies fit each other's factor almost exactly, and would otherwise take all the weight.
_MIN_VARIANCE = 0.05
# Of one period's weight: it keeps a series that is seen in few calm periods from a singular fit.
_RIDGE = 1e-3


def wild_periods(frame: pd.DataFrame) -> pd.Index:
    """The periods in which the transformed series move over three times as much as usual."""
    values = frame.loc[:, _varies(frame)].to_numpy(dtype=float)
    return frame.index[_are_wild(Calming(values), values)]


class Indicators:
    """The series of the panel's own frequency, with a model for each number of factors.

    Everything is estimated on calm periods. Wild ones stay in the data: a pandemic is news.

    Parameters
    ----------
    frame
        The transformed series, from the first period of `components` to the last one wanted.
    components
        The principal components of the counted sample. The first r stand for the r factors.

    Attributes
    ----------
    names
        The series that are used.
    calm
        Whether each of `periods` is not wild.

    Raises
    ------
    PanelError
        If there are no components, or too few series with enough values.
    """

    def __init__(self, frame: pd.DataFrame, components: pd.DataFrame) -> None:
        n_counted, self.max_factors = components.shape
        counted = frame.iloc[:n_counted]
        frame = frame.loc[:, (counted.count() >= _MIN_SHARE * n_counted) & _varies(counted)]
        if frame.shape[1] < _MIN_SERIES or not self.max_factors:
            raise PanelError("the panel has too few well-observed series to give factors")
        self.periods = pd.PeriodIndex(frame.index)
        values = frame.to_numpy(dtype=float)
        calming = Calming(values[:n_counted])
        self.calm = ~_are_wild(calming, values)
        fitted = self.calm[:n_counted]

        capped = pd.DataFrame(_cap_lone_outliers(calming.scaled(values)), columns=frame.columns)
        sample = capped.iloc[:n_counted][fitted]
        standard = ((capped - sample.mean()) / sample.std()).loc[:, _varies(sample)]
        self.names, self._values = standard.columns, standard.to_numpy()

        factors = components.to_numpy(dtype=float)
        self._centre, self._scale = factors[fitted].mean(axis=0), factors[fitted].std(axis=0)
        factors = (factors - self._centre) / self._scale
        regressions = _regress(self._values[:n_counted][fitted], factors[fitted])
        self._models = {
            r: FactorModel(loadings, variances, fit_var(factors[:, :r], fitted))
            for r, (loadings, variances) in enumerate(regressions, start=1)
        }
        self._smoothed = {r: Smoothed(model, self._values) for r, model in self._models.items()}

    def smoothed(self, r: int, without: str) -> Smoothed:
        """The r factors in each of `periods`, given every series but one."""
        if without not in self.names:
            return self._smoothed[r]
        return Smoothed(self._models[r], np.where(self.names == without, np.nan, self._values))

    def components(self, r: int) -> Floats:
        """What the first r principal components are expected to be once each period is complete.

        Unlike the smoother they weigh all series alike, so they take up part of the errors seen.
        """
        factors, loadings = self._smoothed[r].means, self._models[r].loadings
        errors = np.nan_to_num(self._values - factors @ loadings.T)
        factors = factors + errors @ np.linalg.pinv(loadings).T
        return np.asarray(self._centre[:r] + self._scale[:r] * factors)


def _regress(values: Floats, factors: Floats) -> Iterator[tuple[Floats, Floats]]:
    """The loadings and error variances of standardised series on the first 1, 2, … factors.

    Each series is regressed where it is seen, so a late starter needs no filling.
    """
    seen, size = ~np.isnan(values), factors.shape[1]
    grams = (seen.T @ outer_rows(factors)).reshape(-1, size, size) + _RIDGE * np.eye(size)
    products, total = np.nan_to_num(values).T @ factors, seen.sum(axis=0) - 1
    for r in range(1, size + 1):
        loadings = np.asarray(np.linalg.solve(grams[:, :r, :r], products[:, :r, None]))[:, :, 0]
        unexplained = total - (loadings * products[:, :r]).sum(axis=1)
        variances = np.maximum(unexplained / np.maximum(total - r, 1), _MIN_VARIANCE)
        # A series with no more values than loadings fits exactly, and tells nothing.
        yield loadings, np.where(total > r, variances, np.inf)


def _varies(frame: pd.DataFrame) -> pd.Series:
    return frame.max() > frame.min()


def _are_wild(calming: Calming, values: Floats) -> Mask:
    return np.asarray(calming.weights(values)[:, 0] < WILD)


def _cap_lone_outliers(scaled: Floats) -> Floats:
    """Limit each value to a multiple of its period's typical one, which a common shock raises."""
    sizes = np.sort(np.abs(scaled), axis=1)
    # The lower median, so that one of two values cannot vouch for itself. Gaps sort last.
    middle = np.maximum((~np.isnan(scaled)).sum(axis=1, keepdims=True) - 1, 0) // 2
    typical = np.take_along_axis(sizes, middle, axis=1) / MAD_OF_NORMAL
    limits = OUTLIER_SIZE * np.fmax(typical, 1.0)
    return np.clip(scaled, -limits, limits)

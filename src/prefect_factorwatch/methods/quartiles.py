"""Quartiles of many series at once, with gaps."""

from typing import Literal

import numpy as np

from prefect_factorwatch.core.arrays import Floats

# The upper quartile of a standard normal, and so its median absolute deviation.
MAD_OF_NORMAL = 0.6745


def quartiles(values: Floats, method: Literal["hazen", "linear"] = "hazen") -> Floats:
    """The three quartiles of each column's observed values; by default as MATLAB defines them.

    This is ``np.nanquantile`` without its slow loop over the columns.
    """
    ordered = np.sort(values, axis=0)
    sizes = np.maximum((~np.isnan(values)).sum(axis=0), 1)
    shares = np.array([[0.25], [0.5], [0.75]])
    positions = shares * sizes - 0.5 if method == "hazen" else shares * (sizes - 1)
    positions = np.clip(positions, 0, sizes - 1)
    below = np.take_along_axis(ordered, np.floor(positions).astype(int), axis=0)
    above = np.take_along_axis(ordered, np.ceil(positions).astype(int), axis=0)
    return np.asarray(below + (positions % 1) * (above - below))

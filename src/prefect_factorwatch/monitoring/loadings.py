"""How the loadings of two points relate: their angle and their signs."""

import numpy as np
import pandas as pd

from prefect_factorwatch.core.arrays import Floats


def rotation(before: pd.DataFrame, after: pd.DataFrame) -> float | None:
    """The largest principal angle, in degrees, between two spaces of loadings.

    It is taken over the series that both have. A space that only gains a factor has not turned.
    """
    old, new = _shared(before, after)
    if not old.size or not new.size or len(old) <= max(old.shape[1], new.shape[1]):
        return None
    cosines = np.linalg.svd(np.linalg.qr(old)[0].T @ np.linalg.qr(new)[0], compute_uv=False)
    return float(np.degrees(np.arccos(min(cosines[-1], 1.0))))


def signs(before: pd.DataFrame, after: pd.DataFrame) -> tuple[int, ...]:
    """+1 or −1 for each factor of `after`, to make it point like its nearest one in `before`.

    Nearest, since two factors of like strength may swap places.
    """
    old, new = _shared(before, after)
    if not old.size:
        return (1,) * after.shape[1]
    products = new.T @ old / np.maximum(np.linalg.norm(old, axis=0), 1e-12)
    return tuple(-1 if row[np.abs(row).argmax()] < 0 else 1 for row in products)


def _shared(before: pd.DataFrame, after: pd.DataFrame) -> tuple[Floats, Floats]:
    if not before.index.equals(after.index):
        before, after = before.align(after, join="inner", axis=0)
    return before.to_numpy(dtype=float), after.to_numpy(dtype=float)

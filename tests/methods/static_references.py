"""The reference values of the methods, on the complete series of FRED-MD 2024-08.

Some are reported from another's program. The others are *pinned*: they come from this project's
own code or its prototype, so they show that a result has moved, and not that it is right. Tests
mark those with `pinned=True`, or with a comment that starts "Pinned".
"""

import json
from functools import cache

import pandas as pd
import pytest

from prefect_factorwatch.methods.panel import as_panel


@cache
def published_panel(data_dir, file="fred-md/balanced.csv"):
    return as_panel(pd.read_csv(data_dir / file, index_col=0))


def reference(data_dir, name, *, pinned=False):
    """One value within its tolerance. The file gives the origin of each, such as dfms or phtt."""
    entries = json.loads((data_dir / "fred-md" / "reference-values.json").read_text())["values"]
    (entry,) = (entry for entry in entries if entry["id"] == name)
    assert not pinned or entry["origin"] == "trial implementation", f"{name} is confirmed outside"
    return pytest.approx(entry["value"], abs=entry["tolerance"])

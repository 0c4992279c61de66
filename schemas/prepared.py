"""The transformed panel, and the prepared one that is estimated on.

The checks look at the whole frame at once, since pandera is slow for each column.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import pandera.pandas as pa

from prefect_factorwatch.preparation.codes import apply_codes, inadmissible
from prefect_factorwatch.preparation.screening import is_constant
from prefect_factorwatch.schemas.checking import conform


def _is_regular(frame: pd.DataFrame) -> bool:
    index = frame.index
    return isinstance(index, pd.PeriodIndex) and bool((np.diff(index.asi8) == 1).all())


_REGULAR = pa.Check(_is_regular, error="the periods must be in order and skip none")

PREPARED = pa.DataFrameSchema(
    checks=[
        _REGULAR,
        pa.Check(lambda frame: not frame.empty, error="it must hold a value"),
        pa.Check(lambda frame: frame.columns.is_unique, error="each series must appear once"),
        pa.Check(
            lambda frame: bool(np.isfinite(frame.to_numpy()).all()),
            error="every cell must hold a finite number",
        ),
        pa.Check(
            lambda frame: not is_constant(frame.to_numpy()).any(), error="every series must vary"
        ),
    ]
)


def parse_transformed(levels: pd.DataFrame, codes: Mapping[str, int]) -> pd.DataFrame:
    """Apply the codes.

    A value that its code does not admit is read as 1, so that it makes no gap that could move the
    sample's end. `drop_invalid` then drops the series, if the sample rests on that value.
    """
    schema = pa.DataFrameSchema(
        parsers=[
            pa.Parser(lambda frame: frame.mask(inadmissible(frame, codes), 1.0)),
            pa.Parser(lambda frame: apply_codes(frame, codes)),
        ],
        checks=[
            _REGULAR,
            pa.Check(
                lambda frame: not np.isinf(frame.to_numpy()).any(),
                error="a value is too large to compute with; change its series' units",
            ),
        ],
    )
    with np.errstate(over="ignore", invalid="ignore"):
        return conform(schema, levels, "the panel cannot be transformed")


def check_prepared(frame: pd.DataFrame) -> None:
    """Refuse a panel that the methods could not take."""
    conform(PREPARED, frame, "the prepared panel is not fit for estimation")

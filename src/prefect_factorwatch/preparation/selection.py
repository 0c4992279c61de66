"""The record of which periods and series are counted on."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from prefect_factorwatch.core.findings import Finding


@dataclass(frozen=True, eq=False)
class Selection:
    """The transformed sample, with its gaps and outliers.

    Attributes
    ----------
    codes
        The code in force for each series of `values`.
    levels
        The untransformed values that were read, with the ragged edge and the series left out.
    invalid, sparse
        The series left out for a value that their code does not admit, and for having too few.
    adjusted, all_adjusted
        The series that lost their calendar means, and whether that is the rule for this panel.
    """

    values: pd.DataFrame
    codes: Mapping[str, int]
    levels: pd.DataFrame
    invalid: tuple[str, ...]
    sparse: tuple[str, ...]
    adjusted: tuple[str, ...]
    all_adjusted: bool
    findings: tuple[Finding, ...]

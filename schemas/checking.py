"""Run a schema, and turn its failures into one short message."""

from copy import deepcopy

import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors

from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.core.findings import name_some
from prefect_factorwatch.core.periods import format_period

_MAX_PROBLEMS = 3


def run_schema(schema: pa.DataFrameSchema, frame: pd.DataFrame) -> pd.DataFrame:
    """Parse and check a frame, raising pandera's `SchemaErrors` with every failure."""
    # The parsers change the data, so pandera's environment variables must not switch them off.
    with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
        # pandera alters a schema while it validates, and tasks run in threads.
        return deepcopy(schema).validate(frame, lazy=True)


def conform(schema: pa.DataFrameSchema, frame: pd.DataFrame, subject: str) -> pd.DataFrame:
    """Parse and check a frame, or raise a `PanelError` that starts with `subject`.

    Each check's ``error`` is the rest of a sentence about the failing values.
    """
    try:
        return run_schema(schema, frame)
    except SchemaErrors as errors:
        checks = errors.failure_cases.groupby(["column", "check"], sort=False, dropna=False)
        problems = list(dict.fromkeys(_describe(cases) for _, cases in checks))
    raise PanelError(f"{subject}: {'; '.join(problems[:_MAX_PROBLEMS])}") from None


def _describe(cases: pd.DataFrame) -> str:
    column, check = cases["column"].iloc[0], cases["check"].iloc[0]
    if pd.isna(cases["index"].iloc[0]):
        return str(check)
    # Rows labelled with text name the place of a failure; row numbers would say nothing.
    values = dict.fromkeys(
        (f"{value:g}" if isinstance(value, float) else format_period(value))
        + (f" ({label})" if isinstance(label, str) and label != value else "")
        for value, label in zip(cases["failure_case"], cases["index"], strict=True)
    )
    problem = "must not be missing" if check == "not_nullable" else check
    return f"{column} {name_some(values, limit=3)} {problem}"

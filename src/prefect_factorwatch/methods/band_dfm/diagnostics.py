"""The band-wise count and tests in the form in which they are stored and shown."""

from collections.abc import Mapping
from typing import Any

from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.core.findings import counted
from prefect_factorwatch.methods.band_dfm.count import band_lr
from prefect_factorwatch.methods.band_dfm.multiple_tests import (
    WALD_CAUTION,
    BandTests,
    PartTest,
    band_tests,
)
from prefect_factorwatch.methods.evidence import Diagnostic
from prefect_factorwatch.methods.panel import StandardPanel


def band_diagnostics(
    panel: StandardPanel, *, block: str, options: Mapping[str, Any]
) -> list[Diagnostic]:
    """Run the count and both multiple tests on one block. One that cannot run says why.

    Parameters
    ----------
    panel
        The block's series alone.
    block
        The block's name, which the results carry.
    options
        Keywords of `band_lr`.

    Returns
    -------
    list of Diagnostic
        ``band_lr``, ``band_own`` and ``band_common``.
    """
    return [_count(panel, block, options), *_tests(panel, block, options)]


def _count(panel: StandardPanel, block: str, options: Mapping[str, Any]) -> Diagnostic:
    try:
        count = band_lr(panel, **options)
    except MethodError as reason:
        return Diagnostic("band_lr", f"The band-wise count did not run. It {reason}.", block)
    series, values = f"these {panel.n_series} series", dict(count.values)
    if count.n_factors is None:
        verdict = f"For {series}, {count.reason}."
    else:
        values["n_factors"] = count.n_factors
        model = f"A model with {counted(count.n_factors, 'dynamic factor')} explains all"
        finding = model if count.n_factors else "There is no sign of"
        verdict = f"{finding} co-movement of {series} (p = {values['p_value']:.3f})."
    return Diagnostic(
        "band_lr", " ".join([verdict, *count.notes]), block, values, curves=count.curves
    )


def _tests(panel: StandardPanel, block: str, options: Mapping[str, Any]) -> list[Diagnostic]:
    try:
        result = band_tests(panel, **options)
    except MethodError as reason:
        return [
            Diagnostic(f"band_{part}", f"The test of {part} parts did not run. It {reason}.", block)
            for part in ("own", "common")
        ]
    return [_part(result, test, block) for test in (result.own, result.common)]


def _part(result: BandTests, test: PartTest, block: str) -> Diagnostic:
    measures = {
        "statistic": test.statistics,
        "p_value": test.p_values,
        "adjusted_p_value": test.adjusted_p_values,
    }
    return Diagnostic(
        f"band_{test.part}",
        test.summary() + ("" if result.settings["form"] == "lr" else f" {WALD_CAUTION}"),
        block,
        values={
            "n_factors": result.n_factors,
            "n_tested": len(test.series),
            "n_rejected": len(test.rejected),
        },
        by_series={
            measure: dict(zip(test.series, column, strict=True))
            for measure, column in measures.items()
        },
        curves={
            "band_edges": [round(edge, 6) for edge in result.band_edges],
            "series": list(test.series),
            "spectra": [[round(value, 4) for value in spectrum] for spectrum in test.spectra],
        },
    )

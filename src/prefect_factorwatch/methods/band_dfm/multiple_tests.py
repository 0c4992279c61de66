"""Which series of a small block have an autocorrelated own part, or common part."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from prefect_factorwatch.core.errors import MethodError
from prefect_factorwatch.core.findings import counted, name_some
from prefect_factorwatch.methods.band_dfm.bands import split_into_bands
from prefect_factorwatch.methods.band_dfm.count import band_lr
from prefect_factorwatch.methods.band_dfm.likelihood_ratio import likelihood_ratios
from prefect_factorwatch.methods.band_dfm.model import (
    Model,
    cautions,
    fit_model,
    most_testable_factors,
)
from prefect_factorwatch.methods.band_dfm.options import BandRule, Form, Options, Part
from prefect_factorwatch.methods.band_dfm.wald import bootstrap_p_values, wald_statistics
from prefect_factorwatch.methods.options import check_integer, checks_options
from prefect_factorwatch.methods.panel import PanelLike, StandardPanel, as_panel

WALD_CAUTION = "Wald statistics reject too often; likelihood ratios keep the level better."


@dataclass(frozen=True)
class PartTest:
    """One multiple test. Each tuple follows the order of `series`.

    Attributes
    ----------
    p_values
        Of each statistic alone, against χ² with one degree of freedom less than there are bands.
    adjusted_p_values
        Those that control the chance of any false rejection among the series.
    spectra
        The part's estimated variance in each band, for a series of variance 1.
    """

    part: Part
    alpha: float
    series: tuple[str, ...]
    statistics: tuple[float, ...]
    p_values: tuple[float, ...]
    adjusted_p_values: tuple[float, ...]
    spectra: tuple[tuple[float, ...], ...] = field(repr=False)

    @property
    def rejected(self) -> tuple[str, ...]:
        """The series in which this part is found to be autocorrelated."""
        pairs = zip(self.series, self.adjusted_p_values, strict=True)
        return tuple(name for name, p_value in pairs if p_value <= self.alpha)

    def summary(self) -> str:
        """The series rejected, in a sentence."""
        level = f"at a family-wise level of {100 * self.alpha:g}%"
        if not self.rejected:
            return f"No series shows an autocorrelated {self.part} part, {level}."
        return (
            f"The {self.part} part is autocorrelated in {len(self.rejected)} of "
            f"{len(self.series)} series, {level}: {name_some(sorted(self.rejected))}."
        )

    def to_frame(self) -> pd.DataFrame:
        """A row for each series."""
        columns = {
            "statistic": self.statistics,
            "p_value": self.p_values,
            "adjusted_p_value": self.adjusted_p_values,
            "rejected": np.less_equal(self.adjusted_p_values, self.alpha),
        }
        return pd.DataFrame(columns, index=pd.Index(self.series, name="series"))


@dataclass(frozen=True)
class BandTests:
    """Both multiple tests of a block.

    Attributes
    ----------
    own, common
        The tests of the series' own (idiosyncratic) parts, and of their common parts.
    band_edges
        The bounds of the bands, in cycles per period.
    notes
        Sentences on whatever makes the level doubtful.
    settings
        The options in force.
    """

    n_factors: int
    own: PartTest
    common: PartTest
    band_edges: tuple[float, ...]
    notes: tuple[str, ...]
    settings: Mapping[str, Any]

    def summary(self) -> str:
        """The model, both verdicts and the notes, a line each."""
        model = (
            f"The model has {counted(self.n_factors, 'dynamic factor')} "
            f"in {len(self.band_edges) - 1} frequency bands."
        )
        return "\n".join([model, self.own.summary(), self.common.summary(), *self.notes])

    def to_frame(self) -> pd.DataFrame:
        """A row for each part and series."""
        parts = {"own": self.own.to_frame(), "common": self.common.to_frame()}
        return pd.concat(parts, names=["part"])


@checks_options
def band_tests(
    data: PanelLike,
    *,
    n_factors: int | None = None,
    max_factors: int | None = None,
    alpha: float = 0.05,
    rescale: bool = True,
    bands: BandRule = "equal",
    n_bands: int | None = None,
    form: Form = "lr",
) -> BandTests:
    """Find the series of a small block whose own part, or common part, is autocorrelated.

    Parameters
    ----------
    data, max_factors, rescale, bands, n_bands
        As in `band_lr`.
    n_factors
        By default the count of `band_lr`. Too small a number ruins both tests.
    alpha
        The chance of any false rejection, in each of the two tests.
    form
        ``"lr"`` for likelihood ratios, which keep their level best; ``"wald"`` for the paper's
        statistic; ``"bootstrap"`` for that statistic against its simulated maximum.

    Raises
    ------
    MethodError
        Where `band_lr` cannot run or finds no model, and with no factor or a single band.

    Notes
    -----
    A part is white noise if its spectrum is flat. So for series i the nulls are that ψ_i (the
    paper's Problem 1) and that `c_i = Σ_r |Λ_ir|²` (Problem 2) are the same in all B bands. The
    paper tests each `|Λ_ir|²`, which depends on the rotation, and imposes zeros on Λ; we do not.

    The Wald statistic is Σ_b (t_b − t̄)²/v_b for estimates t_b with variances v_b. The
    likelihood ratio is an addition: it refits all bands with the parameter shared, and is divided
    by a kurtosis factor. That fit can end in a local minimum, so trust decisions more than digits.
    Both are referred to χ²(B − 1) and adjusted by Hommel's method. The bootstrap, which the
    paper only sketches, is a reconstruction: 999 seeded draws of the estimates from their normal
    limit give the law of the largest Wald statistic.

    References
    ----------
    Dickhaus and Sirotko-Sibirskaya (2019), Computational Statistics & Data Analysis 129.

    Examples
    --------
    >>> from prefect_factorwatch.simulation.bands import small_block
    >>> result = band_tests(small_block(factor_ar=0.5, seed=0), n_factors=1)
    >>> len(result.own.rejected), len(result.common.rejected)
    (0, 6)
    """
    options = Options(max_factors, alpha, rescale, bands, n_bands, form)
    if n_factors is not None:
        check_integer("n_factors", n_factors, 1)
    panel = as_panel(data)
    model = _model_to_test(panel, options, n_factors)
    notes = cautions(panel, options, model)
    if form != "lr":
        notes.append(WALD_CAUTION)
    if model.p_value <= alpha:
        notes.append("The data reject this number of factors, so neither test can be trusted.")
    return BandTests(
        n_factors=model.n_factors,
        own=_test_part(panel, options, model, "own"),
        common=_test_part(panel, options, model, "common"),
        band_edges=tuple((model.bands.cuts / panel.n_periods).tolist()),
        notes=tuple(notes),
        settings=asdict(options) | {"n_bands": model.bands.n_bands},
    )


def _model_to_test(panel: StandardPanel, options: Options, n_factors: int | None) -> Model:
    if split_into_bands(panel, options).n_bands < 2:
        raise MethodError("needs at least 2 bands to compare; set n_bands")
    if n_factors is None:
        count = band_lr(panel, **asdict(options))
        if not count.n_factors:
            raise MethodError(
                f"needs a factor model, and {count.reason or 'the series share no factor'}"
            )
        n_factors = count.n_factors
    if n_factors > (most := most_testable_factors(panel.n_series)):
        raise MethodError(
            f"can test at most {counted(most, 'factor')} in {panel.n_series} series, "
            f"not {n_factors}"
        )
    return fit_model(panel, options, int(n_factors))


def _test_part(panel: StandardPanel, options: Options, model: Model, part: Part) -> PartTest:
    statistics = (likelihood_ratios if options.form == "lr" else wald_statistics)(model, part)
    p_values = special.chdtrc(model.bands.n_bands - 1, statistics)
    if options.form == "bootstrap":
        adjusted = bootstrap_p_values(model, part)
    else:
        from statsmodels.stats.multitest import multipletests

        adjusted = multipletests(p_values, method="hommel")[1]
    spectra = model.fit.own if part == "own" else model.fit.common
    return PartTest(
        part=part,
        alpha=options.alpha,
        series=panel.labels,
        statistics=tuple(statistics.tolist()),
        p_values=tuple(p_values.tolist()),
        adjusted_p_values=tuple(adjusted.tolist()),
        spectra=tuple(map(tuple, spectra.T.tolist())),
    )

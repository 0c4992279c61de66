"""Every method by its name. A new method is one module, and one entry here."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from prefect_factorwatch.core.errors import ConfigError, MethodError
from prefect_factorwatch.methods.ahn_horenstein import eigenvalue_ratio
from prefect_factorwatch.methods.alessi import alessi_barigozzi_capasso
from prefect_factorwatch.methods.amengual_watson import amengual_watson
from prefect_factorwatch.methods.amengual_watson_med import amengual_watson_med
from prefect_factorwatch.methods.avarucci import dynamic_eigenvalue_ratio
from prefect_factorwatch.methods.bai_ng import CRITERIA, bai_ng
from prefect_factorwatch.methods.bai_ng_2007 import bai_ng_2007
from prefect_factorwatch.methods.band_dfm import band_lr
from prefect_factorwatch.methods.eigenvalue_bound import eigenvalue_bound
from prefect_factorwatch.methods.evidence import Count, Target
from prefect_factorwatch.methods.ghs import greenaway_mcgrevy_han_sul
from prefect_factorwatch.methods.hallin_liska import hallin_liska
from prefect_factorwatch.methods.med import med
from prefect_factorwatch.methods.onatski_2009 import onatski_2009
from prefect_factorwatch.methods.onatski_2010 import edge_distribution
from prefect_factorwatch.methods.options import checked_option, suggestion
from prefect_factorwatch.methods.panel import StandardPanel
from prefect_factorwatch.methods.recommended_q import recommended_q
from prefect_factorwatch.methods.recommended_r import recommended_r
from prefect_factorwatch.methods.shocks import static_count
from prefect_factorwatch.methods.variance_share import variance_share

Options = Mapping[str, Mapping[str, Any]]
"""Options by the name of the method, and then by their own."""


@dataclass(frozen=True)
class Method:
    """A method of counting factors.

    Attributes
    ----------
    function
        Takes a panel and keyword options, `max_factors` among them.
    fixed
        The options that the name stands for, such as the criterion of ``ic2``.
    max_series
        On a wider panel the method is too slow for a default run, and runs only when named.
    """

    name: str
    target: Target
    citation: str
    function: Callable[..., Count]
    fixed: Mapping[str, Any] = field(default_factory=dict)
    max_series: int | None = None

    @property
    def settings(self) -> dict[str, Any]:
        """The options that a user may set, with their defaults."""
        return {
            name: parameter.default
            for name, parameter in inspect.signature(self.function).parameters.items()
            if parameter.kind is parameter.KEYWORD_ONLY and name not in self.fixed
        }


_SUBSAMPLED_SERIES = 400  # On a wider panel, MED's subsamples would take most of a default run.
_OWN = "factorwatch's own rule"
_AHN = "Ahn and Horenstein (2013)"
_GHS = "Greenaway-McGrevy, Han and Sul (2012)"
_MED = "Kapetanios (2010)"
_HALLIN = "Hallin and Liška (2007)"
_AVARUCCI = "Avarucci, Cavicchioli, Forni and Zaffaroni (2022)"

_METHODS = (
    Method("recommended_r", "r", _OWN, recommended_r),
    *(Method(name, "r", "Bai and Ng (2002)", bai_ng, {"criterion": name}) for name in CRITERIA),
    *(Method(name, "r", _AHN, eigenvalue_ratio, {"criterion": name}) for name in ("er", "gr")),
    Method("ed", "r", "Onatski (2010)", edge_distribution),
    Method("abc", "r", "Alessi, Barigozzi and Capasso (2010)", alessi_barigozzi_capasso),
    *(
        Method(f"ghs_{name}", "r", _GHS, greenaway_mcgrevy_han_sul, {"filter": name})
        for name in ("fd", "ar1", "min")
    ),
    Method("med", "r", _MED, med, max_series=_SUBSAMPLED_SERIES),
    Method("eigenvalue_bound", "r", "Kapetanios (2004)", eigenvalue_bound),
    Method("recommended_q", "q", _OWN, recommended_q),
    Method("hallin_liska", "q", _HALLIN, hallin_liska, {"spectrum": "lag_window"}),
    Method("hallin_liska_periodogram", "q", _HALLIN, hallin_liska, {"spectrum": "periodogram"}),
    Method("variance_share", "q", "Forni, Hallin, Lippi and Reichlin (2000)", variance_share),
    Method("bai_ng_2007", "q", "Bai and Ng (2007)", bai_ng_2007),
    Method("amengual_watson", "q", "Amengual and Watson (2007)", amengual_watson),
    Method("amengual_watson_med", "q", _MED, amengual_watson_med, max_series=_SUBSAMPLED_SERIES),
    Method("onatski_2009", "q", "Onatski (2009)", onatski_2009),
    *(
        Method(name, "q", _AVARUCCI, dynamic_eigenvalue_ratio, {"criterion": name})
        for name in ("der", "dgr", "ddr")
    ),
    Method("band_lr", "q", "Dickhaus and Sirotko-Sibirskaya (2019)", band_lr),
)
METHODS: Mapping[str, Method] = {method.name: method for method in _METHODS}


def check_methods(names: Iterable[str] | None, options: Options | None = None) -> None:
    """Raise a `ConfigError` for a wrong method, a wrong option, or a value of the wrong kind.

    Whether a number is in range is checked when the method runs.
    """
    if not isinstance(options, Mapping | None):
        raise ConfigError('options must be given by method, like {"med": {"alpha": 0.05}}')
    for name in (*(names or ()), *(options or ())):
        if not isinstance(name, str) or name not in METHODS:
            raise ConfigError(f"there is no method {name!r}; {suggestion(name, METHODS)}")
    for name in options or ():
        options_of(name, options)


def options_of(name: str, options: Options | None) -> dict[str, Any]:
    """The options given for one method, checked and converted to the types that it takes."""
    method, given = METHODS[name], (options or {}).get(name, {})
    if not isinstance(given, Mapping):
        raise ConfigError(f"the options of {name} must be names with values, not {given!r}")
    for option in given:
        if option not in method.settings:
            raise ConfigError(
                f"{name} has no option {option!r}; {suggestion(option, method.settings)}"
            )
    try:
        return {
            option: checked_option(method.function, option, value)
            for option, value in given.items()
        }
    except ConfigError as error:
        raise ConfigError(f"{name}: {error}") from None


def run_method(
    name: str,
    panel: StandardPanel,
    *,
    max_factors: int | None = None,
    options: Options | None = None,
    named: bool = True,
) -> Count:
    """Run one method. If it cannot run, the count is None and has a reason.

    `options` holds those of all methods, so that one that builds on r gets the r that
    ``recommended_r`` reports. `named` says whether the user asked for this method by name.
    """
    method = METHODS[name]
    arguments = {"max_factors": max_factors, **method.fixed, **options_of(name, options)}
    if not named and method.max_series and panel.n_series > method.max_series:
        reason = f"left out as slow above {method.max_series} series; it runs when named in methods"
        return Count(name, method.target, None, reason=reason)
    try:
        notes: tuple[str, ...] = ()
        if "r" in method.settings:
            bound = options_of("recommended_r", options).get("max_factors", max_factors)
            arguments["r"], notes = _static_factors(name, panel, arguments.get("r"), bound)
        count = method.function(panel, **arguments)
        return replace(count, method=name, notes=(*count.notes, *notes))
    except ConfigError as error:
        raise ConfigError(f"{name}: {error}") from None
    except MethodError as error:
        reason = str(error)
    except np.linalg.LinAlgError:
        reason = "a matrix that it needs is singular; look for series that repeat or sum others"
    return Count(name, method.target, None, reason=reason)


def _static_factors(
    name: str, panel: StandardPanel, given: int | None, bound: int | None
) -> tuple[int, tuple[str, ...]]:
    """The r that a method builds on, and a note if it is not the given one.

    The two recommended counts are served together, so that of q may not build on a larger r.
    """
    if given is not None and name != "recommended_q":
        return given, ()
    r = static_count(panel, None, bound)
    if given is not None and given > r:
        return r, (f"The option r = {given} was lowered to {r}, the recommended r.",)
    return r if given is None else given, ()

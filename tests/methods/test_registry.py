import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from prefect_factorwatch import methods
from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.methods.panel import as_panel
from prefect_factorwatch.methods.registry import METHODS, check_methods, run_method
from prefect_factorwatch.simulation import factor_panel


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        (["hallin-liska"], {}, "did you mean 'hallin_liska'"),
        (["IC2"], {}, "did you mean 'ic2'"),
        (None, {"medd": {}}, "did you mean 'med'"),
        (None, {"med": {"alpah": 0.1}}, "med has no option 'alpah'; did you mean 'alpha'"),
        (None, {"ic2": {"criterion": "ic1"}}, "ic2 has no option 'criterion'"),
        (None, {"med": {"scheme": "blocks"}}, "scheme cannot be 'blocks'; did you mean 'block'"),
        (None, {"med": {"subsamples": "many"}}, "subsamples cannot be 'many'.*integer"),
        (None, {"med": {"subsamples": True}}, "subsamples cannot be True"),
        (None, {"med": 3}, "options of med"),
    ],
)
def test_wrong_names_and_options(names, options, message):
    with pytest.raises(ConfigError, match=message):
        check_methods(names, options)


@pytest.mark.parametrize("name", METHODS)
def test_each_method_is_public_and_accepts_its_own_defaults(name):
    method = METHODS[name]
    assert getattr(methods, method.function.__name__) is method.function
    assert "max_factors" in method.settings
    check_methods([name], {name: method.settings})


def test_a_value_out_of_range_names_its_method():
    with pytest.raises(ConfigError, match=r"^med: alpha must be"):
        run_method("med", as_panel(factor_panel()), options={"med": {"alpha": 2}})


def test_a_failure_of_linear_algebra_becomes_a_reason(monkeypatch):
    def singular(panel, *, max_factors=None):
        return np.linalg.inv(np.zeros((2, 2)))

    monkeypatch.setitem(METHODS, "ed", replace(METHODS["ed"], function=singular))
    count = run_method("ed", as_panel(factor_panel()))
    assert count.n_factors is None
    assert "singular" in count.reason


def test_a_slow_method_runs_on_a_wide_panel_only_when_named():
    panel = as_panel(factor_panel(401, 20))
    assert "runs when named" in run_method("med", panel, named=False).reason
    assert run_method("med", panel).n_factors >= 3


def test_methods_of_q_get_the_r_that_is_reported():
    panel, options = as_panel(factor_panel(n_factors=4)), {"recommended_r": {"max_factors": 2}}
    assert run_method("recommended_r", panel, options=options).n_factors == 2
    assert run_method("bai_ng_2007", panel, options=options).settings["r"] == 2


def test_the_docs_list_every_method_with_its_options():
    page = (Path(__file__).parents[2] / "docs" / "methods.md").read_text(encoding="utf-8")
    listed = {}
    for names, *cells, options in re.findall(
        r"^\| (`.+?) \| ([rq]) \| (.+?) \| `(\w+)` \|(.*)\|$", page, re.MULTILINE
    ):
        for name in re.findall(r"`(\w+)`", names):
            listed[name] = (*cells, {"max_factors", *re.findall(r"`(\w+)`", options)})
    assert listed == {
        name: (method.target, method.citation, method.function.__name__, set(method.settings))
        for name, method in METHODS.items()
    }


def test_estimating_imports_neither_prefect_nor_pandera():
    script = (
        "import sys, prefect_factorwatch.estimation.estimating;"
        "assert not {'prefect', 'pandera'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)

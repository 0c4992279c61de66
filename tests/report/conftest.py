from dataclasses import replace

import pytest

import prefect_factorwatch as fw
from tests.report.samples import AWKWARD_NAMES, awkward
from tests.support import gaining_a_factor, make_job, planted, store_and_estimate


@pytest.fixture(scope="session")
def result():
    """Every method and diagnostic, on two planted factors and series with awkward names."""
    return fw.estimate(
        awkward(planted(n_periods=140)),
        groups=dict.fromkeys(AWKWARD_NAMES, "<i>group</i>"),
        indicator={"s20": 1},
        blocks={"<u>$block$</u>": AWKWARD_NAMES},
    )


@pytest.fixture(scope="session")
def stored(tmp_path_factory):
    """The panel `test`: six vintages, of which the third brings a third factor. Read only."""
    job = make_job(tmp_path_factory.mktemp("stored"), methods=["recommended_r", "ic2", "er"])
    groups = dict.fromkeys(AWKWARD_NAMES, "@group")
    vintages = [
        replace(raw, values=awkward(raw.values), groups=groups) for raw in gaining_a_factor()
    ]
    store_and_estimate(job, *vintages)
    return job.database

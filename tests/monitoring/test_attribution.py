import numpy as np
import pytest
from pydantic import TypeAdapter

from prefect_factorwatch.monitoring.attribution import Attribution, attribute
from tests.monitoring.histories import levels, vintage

FULL = levels(6)
OLD = FULL.iloc[:-1].copy()
OLD.iloc[-1, 0] = np.nan
NEW = FULL.drop(columns="s5").rename(columns={"s4": "t4"})
NEW.iloc[10, 1] += 1

# Each stand-in for an estimator reacts to one kind of difference alone.
COUNTS = {
    "revisions": lambda raw: 2 + int(raw.values.iloc[10, 1] != OLD.iloc[10, 1]),
    "periods": lambda raw: 2 + int(raw.values["s0"].count() > OLD["s0"].count()),
    "series": lambda raw: 2 + int("s5" not in raw.values),
}


@pytest.mark.parametrize(
    ("cause", "counts"), [("revisions", [3, 3, 3]), ("periods", [2, 3, 3]), ("series", [2, 2, 3])]
)
def test_the_step_that_moved_the_count_is_named(cause, counts):
    found = attribute(vintage(OLD), vintage(NEW), COUNTS[cause])
    assert (found.before, found.cause) == (2, cause)
    assert [step.count for step in found.steps] == counts
    adapter = TypeAdapter(Attribution)
    assert adapter.validate_json(adapter.dump_json(found)) == found


def test_the_sentence():
    assert attribute(vintage(OLD), vintage(NEW), COUNTS["series"]).sentence == (
        "The change of series (s5 dropped; s4 renamed) moved it to 3; "
        "revised values and the data for 2021-08 did not."
    )


def test_a_renamed_series_gets_its_new_periods_under_its_old_name():
    seen = []
    attribute(vintage(OLD), vintage(NEW), lambda raw: seen.append(raw.values) or 1)
    assert seen[2]["s4"].equals(FULL["s4"])
    assert seen[3] is NEW


def test_steps_that_change_nothing_are_not_estimated():
    later = attribute(vintage(OLD), vintage(FULL), COUNTS["periods"])
    assert [step.cause for step in later.steps] == ["periods"]
    recoded = attribute(vintage(OLD), vintage(OLD, s1=2), lambda raw: raw.codes["s1"])
    assert recoded.sentence == "The change of series (s1 recoded) moved it to 2."
    assert attribute(vintage(OLD), vintage(OLD), lambda raw: 2).cause is None


@pytest.mark.parametrize(
    ("counts", "cause", "words"),
    [
        ([2, 1, 4, 3], "periods", "to 1, then"),
        ([2, 3, 2, 2], None, "to 3, then"),
        ([2, 2, None, 3], "series", "no count after the data for 2021-08"),
        ([None, 2, 3, 3], None, "unknown"),
        ([2, 3, 3, None], None, "unknown"),
    ],
)
def test_moves_that_cancel_and_panels_that_fail(counts, cause, words):
    answers = iter(counts)
    found = attribute(vintage(OLD), vintage(NEW), lambda raw: next(answers))
    assert found.cause == cause
    assert words in found.sentence

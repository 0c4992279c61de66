"""A broken vintage that is the newest of its archive when a panel is first run or estimated."""

import pandas as pd
import pytest

from prefect_factorwatch.config import Config, resolve_panel
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.pipeline.first_look import doubt_newest
from prefect_factorwatch.pipeline.frames import estimate_once
from prefect_factorwatch.sources import PublishedVintage, published_vintages
from tests.support import QUICK, planted, raw_panel, write_vintages

VALUES = planted(n_periods=90)


def vintage(position, kind):
    """g is good, l has lost series, s has shifted columns, and e is empty."""
    values = VALUES[: 80 + position]
    names = [*values.columns[:5], *values.columns[6:], "last"]
    broken = {
        "l": values.iloc[:, :20],
        "s": values.set_axis(names, axis=1),
        "e": values * float("nan"),
    }
    return raw_panel(broken.get(kind, values))


def archive(kinds):
    """u cannot be read."""

    def load(position):
        if kinds[position] == "u":
            raise PanelError("this is no panel")
        return vintage(position, kinds[position])

    return [
        PublishedVintage(vintage(i, "g").vintage, None, lambda i=i: load(i))
        for i in range(len(kinds))
    ]


@pytest.mark.parametrize(
    ("kinds", "last_good"),
    [
        ("", None),
        ("l", None),
        ("ggggg", None),
        ("gggsg", None),
        ("ggsgg", None),
        ("gsggg", None),
        ("gllll", None),  # the change has lasted
        ("gl", 0),
        ("ggggs", 3),
        ("gggll", 2),
        ("gggsl", 2),
        ("ggsgl", 3),
        ("gguel", 1),
    ],
)
def test_the_newest_is_judged_beside_the_last_good_vintage(kinds, last_good):
    published = archive(kinds)
    doubt = doubt_newest(published, exclude=[])
    expected = None if last_good is None else (published[-1].label, published[last_good].label)
    assert (doubt and (doubt.vintage, doubt.last_good)) == expected


def test_excluded_series_are_no_loss():
    assert doubt_newest(archive("ggl"), exclude=list(VALUES.columns[20:])) is None


@pytest.mark.parametrize(("kinds", "n_warnings"), [("glg", 0), ("ggl", 1)])
def test_an_estimate_warns_of_a_broken_newest_vintage(tmp_path, kinds, n_warnings):
    folder = write_vintages(tmp_path / "test", [vintage(*each) for each in enumerate(kinds)])
    found = estimate_once(resolve_panel(Config(), str(folder), overrides=QUICK), Config()).findings
    warnings = [each.message for each in found if each.kind == "looks-broken" and each.warning]
    assert len(warnings) == n_warnings
    assert all("10 of the 30 series of vintage 2016-10 are gone" in each for each in warnings)


def test_the_weekly_vintages_that_are_misdated_and_their_successors(data_dir):
    folder = data_dir / "nowcast"
    faults = pd.read_csv(folder / "us-weekly-vintages.csv", index_col="vintage")["fault"]
    panel = resolve_panel(Config(), str(folder / "us-weekly.csv.gz"))
    published = published_vintages(panel, Config().services)
    late = faults.index[faults == "quarterly-two-months-late"]
    positions = [i for i, each in enumerate(published) if each.label in late]
    assert len(positions) == 7
    for i in positions[-2:]:
        assert doubt_newest(published[: i + 1], []).last_good == published[i - 1].label
    assert [doubt_newest(published[: positions[0] + 1 + n], []) for n in (1, 2)] == [None, None]

import numpy as np
import pandas as pd
import pytest

from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.preparation.real_time import rewind
from tests.preparation.panels import indexes


def panel():
    """It ends in 2009-11, a month after the third quarter's GDP came out."""
    monthly = indexes(4).set_axis(["survey", "trade", "ended", "young"], axis="columns")
    monthly.loc["2009-12":] = np.nan
    monthly.loc["2009-10":, "trade"] = np.nan
    monthly.loc["2007-07":, "ended"] = np.nan
    monthly.loc[:"2009-05", "young"] = np.nan
    gdp = indexes(1, 39, frequency="Q").set_axis(["GDP"], axis="columns")
    flags = {("GDP", pd.Period("2009Q3")): "p", ("trade", pd.Period("2005-01")): "e"}
    return RawPanel(monthly, slower={"quarterly": gdp}, flags=flags)


def ends(raw):
    return [str(frame[name].last_valid_index()) for frame in raw.frames.values() for name in frame]


@pytest.mark.parametrize(
    ("n_periods", "expected"),
    [
        (0, ["2009-11", "2009-09", "2007-06", "2009-11", "2009Q3"]),
        (1, ["2009-10", "2009-08", "2007-06", "2009-10", "2009Q2"]),
        (3, ["2009-08", "2009-06", "2007-06", "2009-08", "2009Q2"]),
        (4, ["2009-07", "2009-05", "2007-06", "2009-07", "2009Q1"]),
        (36, ["2006-11", "2006-09", "2006-11", "2006Q3"]),
        (500, []),
    ],
)
def test_each_series_keeps_its_publication_lag(n_periods, expected):
    assert ends(rewind(panel(), n_periods)) == expected


def test_what_is_left_is_unchanged():
    earlier = rewind(panel(), 3)
    assert str(earlier.values.index[-1]) == "2009-08"
    assert earlier.values["survey"].equals(panel().values["survey"].loc[:"2009-08"])
    assert list(earlier.flags.values()) == ["e"]

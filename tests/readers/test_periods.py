import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.core.errors import ConfigError, PanelError
from tests.readers.panels import (
    PANEL,
    QUARTERS,
    assert_reads_as,
    finding,
    make_panel,
    read,
    values,
    wide,
)

GERMAN = ["Jan", "Feb", "Mrz", "Apr", "Mai", "Jun", "Jul", "Aug", "Sep", "Okt", "Nov", "Dez"]
FRENCH = [
    "janv.",
    "févr.",
    "mars",
    "avr.",
    "mai",
    "juin",
    "juil.",
    "août",
    "sept.",
    "oct.",
    "nov.",
    "déc.",
]


def first_day(pattern):
    return lambda period: period.start_time.strftime(pattern)


def last_day(pattern):
    return lambda period: period.end_time.strftime(pattern)


MONTHS = {
    **{
        pattern: first_day(pattern)
        for pattern in (
            *(
                "%Y-%m",
                "%YM%m",
                "%Y-M%m",
                "%Y%m",
                "%Y.%m",
                "%Y:%m",
                "%Y/%m",
                "%m/%Y",
                "%m.%Y",
                "%m/%y",
            ),
            *(
                "%y-%m",
                "%Y-%m-%d",
                "%Y%m%d",
                "%m/%d/%Y",
                "%d/%m/%Y",
                "%d.%m.%Y",
                "%d-%m-%y",
                "%m/%d/%y",
            ),
            *(
                "%y/%m/%d",
                "%b-%y",
                "%y-%b",
                "%B %Y",
                "%Y %b",
                "%d%b%Y",
                "%d-%b-%y",
                "%B %d, %Y",
                "%Y年%m月",
            ),
            *("%Y-%m-%d 00:00:00", "%Y-%m-%dT00:00:00+01:00", "%m/%d/%Y 12:00:00 AM", "%Y-%m (p)"),
        )
    },
    "month ends": last_day("%d/%m/%Y"),
    "Stata": lambda p: f"{p.year}m{p.month}",
    "German": lambda p: f"{GERMAN[p.month - 1]} {p.year % 100:02}",
    "French": lambda p: f"{FRENCH[p.month - 1]}-{p.year % 100:02}",
    "October without its zero": lambda p: f"{p.year + p.month / 100:.2f}".rstrip("0"),
    "R's time()": lambda p: f"{p.year + (p.month - 1) / 12:.7g}",
    "Excel serial": lambda p: str((p.start_time - pd.Timestamp("1899-12-30")).days),
    "MATLAB datenum": lambda p: str(p.start_time.toordinal() + 366),
    "midnight in Berlin": lambda p: (
        f"{p.start_time.tz_localize('Europe/Berlin').tz_convert('UTC')}"
    ),
    "two spellings": lambda p: str(p) if p.year < 2000 else f"{p}-01",
}
QUARTER_SPELLINGS = [
    *(
        "{y}-Q{q}",
        "{y}q{q}",
        "Q{q} {y}",
        "Q{q}-{s:02}",
        "{q}Q{s:02}",
        "{s:02}Q{q}",
        "{y} T{q}",
        "{y}K{q}",
    ),
    *("{q}. Quartal {y}", "{y}:{q}", "{y}.{q}", "{y}{q}", "{y}:{r}", "{r}/{y}", "{f}", "{m}/1/{y}"),
    *("{y}-{m:02}", "{y}-{n:02}-01", "01.{n:02}.{y}", "{y}-0{q}"),
]


@pytest.mark.parametrize("corner", ["date", ""])
@pytest.mark.parametrize("spelling", MONTHS)
def test_months(spelling, corner):
    assert_reads_as(wide(period=MONTHS[spelling], delimiter="\t", corner=corner))


@pytest.mark.parametrize("pattern", QUARTER_SPELLINGS)
def test_quarters(pattern):
    def spell(period):
        y, q = period.year, period.quarter
        roman = ["I", "II", "III", "IV"][q - 1]
        return pattern.format(y=y, q=q, s=y % 100, r=roman, f=y + (q - 1) / 4, m=3 * q, n=3 * q - 2)

    assert_reads_as(wide(QUARTERS, spell, corner=""), QUARTERS)


@pytest.mark.parametrize("pattern", ["%Y", "%Y.0", "YR%Y", "%Y-12-31", "01/07/%Y", "01/01/%y"])
def test_years(pattern):
    years = make_panel("2001", 20, "Y")
    assert_reads_as(wide(years, first_day(pattern), corner=""), years)


def test_fiscal_years_go_by_their_first_year():
    years = make_panel("2000", 10, "Y")
    assert_reads_as(wide(years, lambda p: f"{p.year}-{(p.year + 1) % 100:02}"), years)


@pytest.mark.parametrize("pattern", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y"])
def test_days_and_weeks(pattern):
    for panel in (make_panel("2020-01-01", 70, "D"), make_panel("2020-01-03", 30, "W-FRI")):
        assert_reads_as(wide(panel, last_day(pattern)), panel)


@given(
    st.integers(1935, 2015), st.integers(1, 12), st.integers(14, 100), st.booleans(), st.booleans()
)
def test_any_monthly_column_tells_day_from_month(year, month, length, day_first, short):
    panel = make_panel(f"{year}-{month:02}", length)
    pattern = ("%d-%m-" if day_first else "%m-%d-") + ("%y" if short else "%Y")
    assert_reads_as(wide(panel, first_day(pattern)), panel)


def test_one_year_of_first_days_is_ambiguous():
    year = PANEL.iloc[:12]
    text = wide(year, first_day("%d/%m/%Y"))
    with pytest.raises(PanelError, match=r"line 3: '01/02/1998'.*`day_first` \(--day-first\)"):
        read(text)
    assert_reads_as(text, year, day_first=True)
    assert read(text, day_first=False).frequency == "daily"


def test_two_digit_years_far_ahead_need_a_century():
    panel = make_panel("2010", datetime.date.today().year - 1990, "Y")
    text = wide(panel, first_day("%b-%y"))
    with pytest.raises(PanelError, match="--century"):
        read(text)
    assert_reads_as(text, panel, century=2000)
    assert read(text, century=1900).start.year == 1910


@pytest.mark.parametrize(
    ("typo", "message"),
    [
        ("13/1/1999", "line 19: '13/1/1999' is not a period"),
        ("", "line 19: values have no period"),
        ("5/1/1999", "line 19 repeats the period 1999-05 of line 18"),
        ("5/20/1999", "line 19 repeats the period 1999-05 of line 18"),
        ("6/1/9199", "line 19 has a period in 9199"),
        ("6/1/1899", "line 19 has a period in 1899"),
    ],
)
def test_mistyped_date(typo, message):
    with pytest.raises(PanelError, match=message):
        read(wide(period=lambda p: f"{p.month}/1/{p.year}").replace("6/1/1999", typo))


@pytest.mark.parametrize("period", ["1998-01", "2000-12"])
def test_mistyped_first_or_last_period_is_no_note(period):
    with pytest.raises(PanelError, match=r"'\d+-\d+x9' is not a period"):
        read(wide().replace(period, period + "x9"))


def test_skipped_periods_become_empty_rows():
    reading = read(wide(PANEL.drop(PANEL.index[[4, 5]])))
    assert values(reading).index.equals(PANEL.index)
    assert values(reading).iloc[4:6].isna().all(axis=None)
    assert "1998-05 and 1998-06" in finding(reading, "skipped-periods").message


def test_order_of_rows_does_not_matter():
    assert_reads_as(wide(PANEL[::-1]))
    assert_reads_as(wide(PANEL.sample(frac=1, random_state=0)))


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("year,month", lambda p: f"{p.year},{p.month}"),
        ("Monat,Jahr", lambda p: f"{GERMAN[p.month - 1]},{p.year}"),
        (",", lambda p: f"{p.year if p.month == 1 else ''},{p.strftime('%B')}"),
        ("Year,Period", lambda p: f"{p.year},M{p.month:02}"),
        ("year,month,day", lambda p: f"{p.year},{p.month},1"),
        ("year,month,date", lambda p: f"{p.year},{p.month},{p}-01"),
        ("year,quarter,month", lambda p: f"{p.year},{p.quarter},{p.month}"),
    ],
)
def test_year_and_month_in_columns(header, spell):
    assert_reads_as(wide(period=spell, corner=header))


def test_year_and_quarter_in_columns_of_any_name():
    text = wide(QUARTERS, lambda p: f"{p.year},{p.quarter}", corner="a,b")
    assert_reads_as(text, QUARTERS, period_columns=("a", "b"))
    assert_reads_as(text.replace("a,b", "year,qtr"), QUARTERS)


@pytest.mark.parametrize("header", [True, False])
def test_bare_matrix_reads_with_the_remedy_offered(header):
    text = PANEL.to_csv(index=False, header=header)
    with pytest.raises(PanelError, match=r"no column or row of periods.*--first-period"):
        read(text)
    names = PANEL.columns if header else ["column 1", "column 2", "column 3"]
    assert_reads_as(text, PANEL.set_axis(names, axis=1), first_period="1998-01")
    with pytest.raises(ConfigError, match="first_period"):
        read(text, first_period="soon")


def test_values_that_look_like_periods_are_none():
    rows = "".join(f"{1990 + k * 7 % 23},{40000 + k * k},{2000 + k / 7:.2f}\n" for k in range(40))
    with pytest.raises(PanelError, match="--first-period"):
        read("a,b,c\n" + rows)

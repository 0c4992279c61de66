from pathlib import Path

import pytest

from tests.support import planted


def write(values, change=lambda text: text):
    Path("panel.csv").write_text(change(values.to_csv(index_label="period")))
    return "panel.csv"


def test_estimate_gives_the_planted_counts_and_stores_nothing(cli):
    result = cli("estimate", write(planted()), "--json").json
    assert (result["r"], result["q"], result["counts"]["ic2"]) == (2, 2, 2)
    assert (result["n_series"], result["n_periods"]) == (30, 80)
    assert [path.name for path in Path().iterdir()] == ["panel.csv"]


def test_estimate_takes_its_options(cli):
    options = [
        "--methods",
        "ic2,er",
        "--start",
        "2011",
        "--end",
        "2015-06",
        "--transform",
        "2",
        "--max-factors",
        "1",
    ]
    result = cli("estimate", write(planted().cumsum()), *options, "--json").json
    assert (result["start"], result["end"]) == ("2011-01", "2015-06")
    assert result["counts"] == {"ic2": 1, "er": 1}
    assert result["remarks"]["ic2"] == ["at its upper bound"]


def test_series_can_be_excluded_and_given_codes(cli):
    options = ["--exclude", "s00", "--codes", "s01=2", "--min-observed", 0.5, "--methods", "ic2"]
    result = cli("estimate", write(planted()), *options, "--json").json
    assert (result["n_series"], result["start"]) == (29, "2010-03")


def test_a_name_with_markup_is_printed_as_text(cli):
    values = planted(n_series=4).rename(columns={"s00": "[bold]x[/]\x1b[2J"})
    printed = cli("inspect", write(values)).out
    assert "[bold]x[/]" in printed
    assert "\x1b" not in printed


def test_inspect_counts_what_is_there(cli):
    values = planted(n_series=3)
    values.iloc[4, 1] = None
    result = cli("inspect", write(values), "--json").json
    assert (result["frequency"], result["start"], result["end"]) == (
        "monthly",
        "2010-01",
        "2016-08",
    )
    assert (result["n_observations"], result["series"]) == (239, ["s00", "s01", "s02"])


def test_inspect_shows_slower_series_behind_many_monthly_ones(cli):
    values = planted()
    file = write(values.assign(GDP=values["s00"].where(values.index.month % 3 == 0)))
    printed = cli("inspect", file).out
    assert "31 series, 30 monthly and 1 quarterly" in printed
    assert ["GDP", "quarterly", "2010-Q1", "2016-Q2"] in [
        row.split()[:4] for row in printed.split("\n")
    ]
    assert cli("inspect", file, "--json").json["slower"] == {"quarterly": ["GDP"]}


def test_one_bad_series_does_not_stop_the_panel(cli):
    values = (planted().cumsum() + 1000).astype(object)
    values.iloc[10, 0], values.iloc[20, 1] = "see note", -1
    result = cli("estimate", write(values), "--transform", 5, "--methods", "ic2", "--json").json
    warnings = " ".join(each["message"] for each in result["findings"] if each["warning"])
    assert all(part in warnings for part in ("s00", "see note", "s01", "2011-09"))
    assert (result["n_series"], result["counts"]) == (29, {"ic2": 2})


@pytest.mark.parametrize(
    ("values", "change", "words"),
    [
        (planted(), lambda _: "Dear colleague,\nthe data follow tomorrow.\n", ["panel.csv"]),
        (planted(), lambda text: text.replace("2010-03", "2010-02"), ["2010-02", "line"]),
        (planted(n_series=2), str, ["too few series", "at least 3"]),
        (planted(n_periods=10), str, ["too few periods", "at least 24"]),
    ],
)
def test_bad_data_gets_a_message_and_status_1(cli, values, change, words):
    printed = cli("estimate", write(values, change), "--json")
    assert (printed.status, printed.out) == (1, "")
    assert all(word in printed.err for word in words)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("estimate pane1.csv", "Did you mean 'panel.csv'"),
        ("estimate panel.csv --methods ic22", "ic2"),
        ("estimate panel.csv --max-factors many", "--max-factors"),
        ("estimate panel.csv --start soon", "2024-07"),
        ("estimate", "FILE"),
        ("estimat panel.csv", "estimate"),
        ("run", "factorwatch init"),
        ("run panel.csv --vintage v2", "2024-08"),
        ("run panel.csv --workers 0", "--workers"),
        ("alerts --test", "[[notify]]"),
    ],
)
def test_wrong_usage_gets_a_message_and_status_2(cli, arguments, words):
    write(planted())
    printed = cli(*arguments.split())
    assert (printed.status, printed.out) == (2, "")
    assert words in printed.err


def test_init_writes_a_valid_configuration_and_never_overwrites_one(cli):
    assert cli("init").status == 0
    assert cli("status", "--json").json == []
    Path("factorwatch.toml").write_text("# mine\n")
    assert cli("init").status == 2
    assert Path("factorwatch.toml").read_text() == "# mine\n"

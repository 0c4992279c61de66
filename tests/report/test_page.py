from datetime import date, timedelta

import matplotlib
import pytest

import prefect_factorwatch as fw
from prefect_factorwatch.cli import main
from prefect_factorwatch.core import labels
from prefect_factorwatch.pipeline import backfilling, incidents
from prefect_factorwatch.pipeline.decisions import decide
from prefect_factorwatch.report import write_estimate_report, write_report
from prefect_factorwatch.report.answer import age
from prefect_factorwatch.report.charts import charts_of
from prefect_factorwatch.report.saving import write_file
from prefect_factorwatch.report.svg import to_svg
from tests.report.samples import charts_in, text_of
from tests.support import gaining_a_factor, make_job, planted, raw_panel, store_and_estimate, update


@pytest.fixture
def page_of(tmp_path):
    def write(database, panels=None):
        write_report(database, tmp_path / "page.html", panels)
        return (tmp_path / "page.html").read_text(encoding="utf-8")

    return write


def test_the_page_opens_with_the_answer_and_follows_with_the_history(stored, page_of):
    page = page_of(stored)
    in_order = [
        "The panel has 3 static factors (r), unchanged since 2016-11.",
        "Agreement is 100% for r.",
        f"The results rest on vintage 2017-02, which is {age(date(2017, 2, 1))}",
        "There is 1 open alert.",
        "rose from 2 to 3",
        "What the factors are",
        "Bai and Ng (2002)",
        "What was done to the data",
    ]
    places = [text_of(page).index(words) for words in in_order]
    assert places == sorted(places)
    assert charts_in(page) == [
        "history",
        "methods_r",
        "drift",
        *["factor"] * 3,
        "scree",
        "ic",
        "ratios",
    ]


def test_a_pending_change_is_told_and_the_established_factors_are_shown(url, page_of):
    job = make_job(url)
    store_and_estimate(job, *gaining_a_factor(n_vintages=3))
    page = page_of(job.database)
    assert "2 static factors (r), unchanged since its history began in 2016-09" in text_of(page)
    assert "The latest estimate alone is r = 3" in text_of(page)
    assert "pending: it has lasted for 1 of the 3" in text_of(page)
    assert charts_in(page) == ["history", "factor", "factor", "scree"]


def test_a_pinned_count_is_told_beside_that_of_the_data(tmp_path, page_of):
    job = make_job(tmp_path, pin={"r": 3})
    store_and_estimate(job, raw_panel())
    page = page_of(job.database)
    assert "is served with 3 static factors (r); r is pinned." in text_of(page)
    assert "Without the pin, the data give r = 2." in text_of(page)
    assert charts_in(page).count("factor") == 3


def test_a_held_vintage_and_its_waiting_alert_are_told_until_it_is_withdrawn(tmp_path, page_of):
    job = make_job(tmp_path, config={"notify": [{"webhook": "http://127.0.0.1/never-sent"}]})
    values = planted(n_periods=81)
    store_and_estimate(job, raw_panel(values[:-1]))
    store_and_estimate(job, raw_panel(values.iloc[:, :15]))
    opening, _, rest = text_of(page_of(job.database)).partition("Led by")
    assert "rest on vintage 2016-09" in opening
    assert "Vintage 2016-10 is held, and left out of these results." in opening
    assert "webhook" in opening and "have not been delivered" in opening
    assert "not delivered to" in rest and "Vintages that are left out 2016-10 is held." in rest

    decide(job, "2016-10", "withdrawn")
    update(job)
    opening, _, rest = text_of(page_of(job.database)).partition("Led by")
    assert "is held" not in opening
    assert "Vintages that are left out 2016-10 was withdrawn on" in rest


def test_one_vintage_without_a_factor(tmp_path, page_of):
    job = make_job(tmp_path)
    store_and_estimate(job, raw_panel(planted(n_factors=0)))
    page = page_of(job.database)
    assert "The series share no common factor (r = 0)." in text_of(page)
    assert "vintage 2016-09, which is" in text_of(page)
    assert charts_in(page) == ["scree"]


def test_pseudo_real_time_is_called_so(tmp_path, page_of):
    job = make_job(tmp_path)
    store_and_estimate(job, raw_panel())
    backfilling.reach_back(job, "2016-06")
    update(job, backfilled=True)
    text = text_of(page_of(job.database))
    assert "The estimates up to 2016-07 are in pseudo real time" in text
    assert "vintage 2016-09, which is" in text


def test_a_panel_that_only_failed_is_on_the_page_unless_others_are_named(tmp_path, page_of):
    job, failed = make_job(tmp_path), make_job(tmp_path, name="broken")
    store_and_estimate(job, raw_panel())
    incidents.record_failure(failed, "ingest", fw.SourceError("<b>no reply</b>"), None)
    text = text_of(page_of(job.database))
    assert "broken The panel has no estimate yet." in text and "<b>no reply</b>" in text
    assert "broken" not in text_of(page_of(job.database, ["test"]))
    with pytest.raises(fw.StoreError, match="no panel 'other'"):
        page_of(job.database, ["other"])


def test_an_array_without_a_recommended_count(tmp_path):
    write_estimate_report("x", fw.estimate(planted().to_numpy(), methods=["er"]), tmp_path / "x")
    page = (tmp_path / "x").read_text(encoding="utf-8")
    assert "No recommended count was made. The sample has 30 series, from 0 to 79" in text_of(page)
    assert charts_in(page) == ["factor", "factor", "scree", "ratios"]


def test_the_command_writes_a_page_for_an_absent_database(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["report"]) == 0
    assert capsys.readouterr().out == "Wrote factorwatch.html.\n"
    assert [path.name for path in tmp_path.iterdir()] == ["factorwatch.html"]
    assert "holds no results yet" in (tmp_path / "factorwatch.html").read_text(encoding="utf-8")


def test_the_database_is_never_written_over(stored):
    with pytest.raises(fw.ConfigError, match="is the database"):
        write_report(stored, stored.file)


@pytest.mark.parametrize(
    ("place", "cause"), [("no/page.html", "its folder does not exist"), (".", "it is a folder")]
)
def test_a_place_that_cannot_be_written(tmp_path, place, cause):
    with pytest.raises(fw.FactorwatchError, match=cause):
        write_report(make_job(tmp_path).database, tmp_path / place)
    assert not list(tmp_path.iterdir())


def test_a_failed_write_keeps_the_earlier_file_and_leaves_nothing(tmp_path, monkeypatch):
    def fill_the_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    write_file(tmp_path / "page.html", "earlier")
    monkeypatch.setattr(type(tmp_path), "write_bytes", fill_the_disk)
    with pytest.raises(fw.FactorwatchError, match="No space left"):
        write_file(tmp_path / "page.html", "later")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_the_users_matplotlib_settings_neither_change_a_drawing_nor_are_changed(result):
    chart = charts_of(result)["ic"]
    usual = to_svg(chart, 4, "key")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "axes.facecolor": "black"}):
        before = matplotlib.rcParams.copy()
        assert to_svg(chart, 4, "key") == usual
        assert matplotlib.rcParams.copy() == before


@pytest.mark.parametrize(
    ("days", "words"),
    [
        (-3, "dated in the future"),
        (0, "from today"),
        (1, "1 day old"),
        (89, "89 days old"),
        (366, "12 months old"),
        (3660, "10 years old"),
    ],
)
def test_ages(days, words):
    assert age(labels.today() - timedelta(days=days)) == words

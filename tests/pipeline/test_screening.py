"""What looks broken is held, until it is accepted, withdrawn or corrected, or has lasted."""

from dataclasses import replace
from datetime import date

import pytest

import prefect_factorwatch as fw
from prefect_factorwatch.core import labels
from prefect_factorwatch.core.findings import Finding
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.pipeline.admission import admit, vouch_for
from prefect_factorwatch.pipeline.decisions import decide
from prefect_factorwatch.queries.derived import explain_panel
from tests.support import alerts_of, history_of, make_job, payloads, planted, raw_panel, run, update

VALUES = planted(n_periods=86)
GOOD, NEXT = raw_panel(VALUES[:80]), VALUES[:81]
NAMELESS = Finding("nameless-column", "Column 31 has no name.", ("column 31",), warning=True)
BROKEN = {
    "gutted": raw_panel(NEXT.iloc[:, :3]),
    "emptied": raw_panel(NEXT.iloc[20:].combine_first(NEXT.iloc[:20, :2])),
    "cut": raw_panel(NEXT[:50], "2016-10"),
    "cut as a revision": raw_panel(NEXT[:50], "2016-09"),
    "future": raw_panel(NEXT, "2099-10"),
    "shifted": raw_panel(NEXT.set_axis([*NEXT.columns[:5], *NEXT.columns[6:], "last"], axis=1)),
    "nameless": raw_panel(NEXT, findings=(NAMELESS,)),
}


def served(job):
    return fw.latest("test", database=job.database.file)


def labels_of(job):
    return [point["vintage"] for point in history_of(job.database)]


def decided(job, label, decision):
    decide(job, label, decision)
    return update(job, checked=False)


@pytest.mark.parametrize("fault", BROKEN)
def test_a_broken_vintage_is_stored_and_told_and_reaches_no_nowcast(tmp_path, fault):
    job, broken = make_job(tmp_path), BROKEN[fault]
    run(job, GOOD)
    before = history_of(job.database)
    (message,) = run(job, broken, broken)
    assert message.event == "factorwatch.alert.data-quality"
    assert f"factorwatch withdraw test {broken.vintage}" in message.payload["message"]
    assert history_of(job.database) == before
    assert [alert["id"] for alert in served(job).open_alerts] == [message.id]
    assert fw.read_panel("test", database=job.database.file).equals(GOOD.values)
    assert fw.read_panel("test", "2016-09", database=job.database.file).equals(GOOD.values)
    assert "is held" in explain_panel(job.database, "test")[-1]
    if broken.vintage != GOOD.vintage:
        assert fw.read_panel("test", broken.vintage, database=job.database.file).equals(
            broken.values
        )

    sent = run(job, raw_panel(VALUES[:82]))
    assert [each.payload["vintage"] for each in sent] == ["2016-11"]
    assert len(served(job).open_alerts) == (fault == "future")


def test_a_held_vintage_advances_no_pending_count(tmp_path):
    job, more = make_job(tmp_path), planted(3, n_periods=84)
    run(job, GOOD, raw_panel(more[:81]), raw_panel(more[:50], "2016-11"), raw_panel(more[:83]))
    assert (served(job).r, history_of(job.database)[-1]["pending_r_points"]) == (2, 2)


def test_a_change_that_lasts_is_accepted_by_itself_and_says_so(tmp_path):
    job = make_job(tmp_path)
    smaller = [raw_panel(VALUES.iloc[:end, :20]) for end in (81, 82, 83, 84)]
    run(job, GOOD)
    assert len(run(job, *smaller[:2])) == 1
    assert labels_of(job) == ["2016-09"]
    (alert,) = payloads(run(job, *smaller[2:]), "data-quality")
    assert "has lasted" in alert["message"]
    assert labels_of(job) == ["2016-09", "2016-12", "2017-01"]


def test_different_faults_in_a_row_and_weeks_of_one_do_not_add_up_to_a_lasting_change(tmp_path):
    job = make_job(tmp_path)
    cuts = [raw_panel(VALUES[: 70 - 9 * month], f"2016-{10 + month}") for month in range(3)]
    weeks = [raw_panel(VALUES.iloc[:84, :20] + day, f"2017-01-{day:02}") for day in (2, 9, 16, 23)]
    run(job, GOOD, *cuts, *weeks)
    assert labels_of(job) == ["2016-09"]


def test_a_file_that_is_caught_growing_back_has_not_lasted(tmp_path):
    job = make_job(tmp_path)
    run(job, GOOD, *(raw_panel(VALUES[: 10 * day], f"2016-09-{day:02}") for day in (4, 5, 6, 7)))
    assert labels_of(job) == ["2016-09"]


@pytest.mark.parametrize("fault", ["shifted", "gutted"])
def test_the_first_vintage_returns_after_a_broken_revision(tmp_path, fault):
    job, broken = make_job(tmp_path), replace(BROKEN[fault], vintage="2016-09")
    assert len(payloads(run(job, GOOD, broken, GOOD), "completed")) == 1
    assert fw.read_panel("test", database=job.database.file).equals(GOOD.values)
    assert served(job).open_alerts == []


def test_a_loss_that_the_settings_ask_for_is_not_held(tmp_path):
    gone, smaller = list(VALUES.columns[20:]), raw_panel(NEXT.iloc[:, :20])
    two_files = [{"path": "unused.csv"}, {"path": "other.csv", "prefix": "x"}]
    for name, before, after in (("a", {}, {"exclude": gone}), ("b", {"sources": two_files}, {})):
        run(make_job(tmp_path, name, **before), GOOD)
        job = make_job(tmp_path, name, **after)
        run(job, smaller)
        assert fw.latest(name, database=job.database.file).vintage == "2016-10"


def test_an_edit_of_the_sources_lets_no_held_file_in(tmp_path):
    run(make_job(tmp_path), GOOD, BROKEN["cut"])
    job = make_job(tmp_path, frequency="monthly")
    assert run(job, BROKEN["cut"], GOOD, BROKEN["cut"]) == []
    assert labels_of(job) == ["2016-09"]


def test_an_earlier_revision_leaves_with_its_label_and_can_return(tmp_path):
    job, wrong = make_job(tmp_path), raw_panel(NEXT * 1.01)
    run(job, GOOD, raw_panel(NEXT), wrong)
    decided(job, "2016-10", "withdrawn")
    run(job, wrong)
    assert labels_of(job) == ["2016-09"]
    run(job, raw_panel(NEXT))
    assert fw.read_panel("test", database=job.database.file).equals(NEXT)


def test_accepting_lets_a_vintage_in_with_its_event_and_no_second_alert(url):
    job = make_job(url)
    run(job, GOOD, raw_panel(NEXT.iloc[:, :20]))
    assert decided(job, "2016-10", "accepted") == []
    (event,) = run(job)
    assert (event.payload["vintage"], event.payload["r"]) == ("2016-10", 2)
    assert [alert["state"] for alert in alerts_of(job.database)] == ["resolved"]


def test_a_withdrawn_vintage_is_kept_is_not_loaded_again_and_can_be_accepted(url):
    job, newer = make_job(url), raw_panel(NEXT)
    run(job, GOOD, newer)
    decided(job, "2016-10", "withdrawn")
    assert [each.payload["vintage"] for each in run(job, newer)] == ["2016-09"]
    assert admit(job, RawPanel(NEXT)).arrival == "unchanged"
    assert labels_of(job) == ["2016-09"]
    assert fw.read_panel("test", "2016-10", database=url).equals(NEXT)
    assert "Withdrawn by a user, and left out: 2016-10." in explain_panel(job.database, "test")
    decided(job, "2016-10", "accepted")
    assert labels_of(job) == ["2016-09", "2016-10"]


def test_withdrawing_a_bad_revision_leaves_the_good_one_and_a_correction_loads(tmp_path):
    job = make_job(tmp_path)
    run(job, GOOD, BROKEN["cut as a revision"])
    decided(job, "2016-09", "withdrawn")
    assert (labels_of(job), served(job).open_alerts) == (["2016-09"], [])
    decided(job, "2016-09", "withdrawn")
    with pytest.raises(fw.StoreError, match="no estimate"):
        served(job)
    run(job, replace(GOOD, values=GOOD.values + 1))
    assert labels_of(job) == ["2016-09"]


def test_the_same_data_under_its_right_label_follows_a_mistyped_one(tmp_path):
    job = make_job(tmp_path)
    run(job, GOOD, BROKEN["future"])
    decided(job, "2099-10", "withdrawn")
    run(job, RawPanel(NEXT))
    assert served(job).vintage == labels.today().isoformat()


def test_a_label_is_no_longer_held_once_its_day_has_come(tmp_path, monkeypatch):
    job = make_job(tmp_path)
    for today, expected in ((date(2016, 9, 20), "2016-09"), (date(2016, 9, 30), "2016-10")):
        monkeypatch.setattr(labels, "today", lambda today=today: today)
        run(job, GOOD, raw_panel(NEXT))
        assert served(job).vintage == expected


def test_an_unfit_vintage_is_kept_and_cannot_be_accepted(url):
    job, codes = make_job(url, transform="auto"), dict.fromkeys(VALUES, 5)
    unfit = raw_panel((NEXT + 50).mask(NEXT > 2, -1.0), codes=codes)
    run(job, raw_panel(GOOD.values + 50, codes=codes), unfit)
    decided(job, "2016-10", "accepted")
    assert labels_of(job) == ["2016-09"]
    assert "cannot be estimated" in fw.latest("test", database=url).open_alerts[0]["message"]
    assert fw.read_panel("test", "2016-10", database=url).equals(unfit.values)


def test_fitness_follows_its_setting_and_is_known_without_a_review(tmp_path):
    codes = dict.fromkeys(VALUES, 5)
    good, doubtful = (raw_panel(each + 50, codes=codes) for each in (GOOD.values, NEXT))
    doubtful.values.iloc[40, :10] = -1.0
    run(make_job(tmp_path, transform="auto", max_absent=0.5), good, doubtful)
    job = make_job(tmp_path, transform="auto")
    run(job, doubtful)
    assert labels_of(job) == ["2016-09"]

    job = make_job(tmp_path, "own", transform="auto")
    with pytest.raises(fw.PanelError, match="do not suit"):
        vouch_for(job, admit(job, doubtful))
    vouch_for(job, admit(job, good))
    assert fw.read_panel("own", database=job.database.file).equals(good.values)


def test_an_unfit_first_vintage_fixes_no_choice(new_database):
    walks = planted(n_periods=200).cumsum()
    one, other = (make_job(new_database(), transform="auto") for _ in range(2))
    run(one, raw_panel(walks))
    with pytest.raises(fw.PanelError, match="too few periods"):
        run(other, raw_panel(planted(n_periods=20)))
    run(other, raw_panel(walks))
    assert history_of(one.database) == history_of(other.database)

"""Readers are told truly what is left out, also where a label has several revisions."""

from datetime import date

import pytest

from prefect_factorwatch import cli
from prefect_factorwatch.core import labels
from prefect_factorwatch.pipeline.decisions import decide
from prefect_factorwatch.queries.derived import explain_panel
from prefect_factorwatch.report import write_report
from prefect_factorwatch.report.answer import age
from tests.support import make_job, planted, raw_panel, run, update

VALUES = planted(n_periods=81)


@pytest.fixture
def job(tmp_path):
    job = make_job(tmp_path)
    run(job, raw_panel(VALUES[:-1]), raw_panel(VALUES))
    return job


def withdraw_after(job, revised):
    run(job, raw_panel(revised, "2016-10"))
    decide(job, "2016-10", "withdrawn")
    update(job, checked=False)


def test_the_page_lists_the_earlier_revisions_of_a_withdrawn_vintage(job, tmp_path):
    withdraw_after(job, VALUES + 0.01)
    write_report(job.database, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert page.count("was withdrawn on") == 1
    assert page.count("was withdrawn with a later revision.") == 1


def test_a_withdrawn_revision_is_not_taken_for_the_vintage_that_is_served(job, capsys):
    withdraw_after(job, VALUES[:50])
    assert "left out: 2016-10 (revision 2)." in " ".join(explain_panel(job.database, "test"))
    assert cli.main(["status", "--database", str(job.database.file)]) == 0
    assert "left out as withdrawn: 2016-10 (revision 2)." in capsys.readouterr().out


def test_ages_count_by_the_clock_that_labels_undated_data(monkeypatch):
    monkeypatch.setattr(labels, "today", lambda: date(2020, 3, 1))
    assert age(date(2020, 3, 1)) == "from today"

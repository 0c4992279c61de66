import pytest

from prefect_factorwatch.pipeline import demo
from prefect_factorwatch.report import write_report
from prefect_factorwatch.simulation.demo import demo_vintages
from prefect_factorwatch.sources import published_vintages
from tests.report.samples import text_of
from tests.support import alerts_of, make_job, store_and_estimate


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 3))])
def test_drift_comes_first_and_the_count_follows_with_its_cause(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(demo, "demo_vintages", lambda: demo_vintages(seed))
    (folder := tmp_path / "files").mkdir()
    settings = demo.write_demo_files(folder) | {"transform": "auto", "seasonal": "auto"}
    job = make_job(tmp_path, sources=[{"path": str(folder)}], **settings)
    published = published_vintages(job.panel, job.config.services)
    store_and_estimate(job, *(each.load() for each in published), backfilled=True)

    drift, count = alerts_of(job.database)
    assert (drift["kind"], count["kind"]) == ("structure-drift", "count-changed")
    assert "2023-01" <= drift["sample_end"] < count["sample_end"]
    assert [count["details"][key] for key in ("from", "to", "cause")] == [2, 3, "periods"]
    assert drift["details"]["groups"][0] == count["details"]["groups"][0] == "Credit"
    assert " in the " in drift["message"].partition("led by")[2], "series are described"
    assert "a new factor, Credit, led by" in count["message"]
    assert "the nowcast of " in count["message"]

    write_report(job.database, tmp_path / "page.html")
    opening = text_of((tmp_path / "page.html").read_text(encoding="utf-8")).partition("History")[0]
    for words in ["Activity", "Prices", "Credit", "Real GDP gdp 2025-Q4", "past releases"]:
        assert words in opening

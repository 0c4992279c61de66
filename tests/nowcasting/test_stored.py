"""Nowcasts as users meet them: stored with a history, exported, and handed over."""

import json
from pathlib import Path

import pandas as pd
import pytest

import prefect_factorwatch as fw
from deployments.nowcast import predict
from prefect_factorwatch.cli import main
from prefect_factorwatch.pipeline.backfilling import reach_back
from prefect_factorwatch.queries.derived import nowcast_history
from prefect_factorwatch.report.exports import NOWCAST_TABLES, TABLES
from tests.nowcasting.economy import Economy
from tests.support import make_job, raw_panel, store_and_estimate, update

ECONOMY = Economy(shocks={"2015-04": -40})


def vintage(newest):
    """Half of the series are a month behind, and gdp comes out in the month after its quarter."""
    month = pd.Period(newest)
    monthly = ECONOMY.monthly.loc["2008":month].copy()
    monthly.iloc[-1, :10] = None
    gdp = ECONOMY.whole["quarterly"].loc["2008" : month.asfreq("Q") - 1]
    return raw_panel(monthly, slower={"quarterly": gdp}, groups={"x0": "Output", "gdp": "Output"})


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    job = make_job(tmp_path_factory.mktemp("stored"), targets=["gdp"], max_factors=3)
    store_and_estimate(job, *map(vintage, ["2019-02", "2019-05", "2019-08"]), backfilled=True)
    return job.database.file


@pytest.fixture
def export(database, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *options: main(["export", "test", "--database", str(database), *options])


def test_the_export_for_other_languages_has_the_open_panel_and_its_model(export):
    assert export("--table", "transformed", "-o", "us.csv") == 0
    table, given = pd.read_csv("us.csv", index_col="period"), vintage("2019-08")
    assert list(table) == given.series
    assert table.iloc[:, :-1].to_numpy() == pytest.approx(given.values.to_numpy(), nan_ok=True)
    assert table["gdp"].dropna().tolist() == pytest.approx(
        given.slower["quarterly"]["gdp"].tolist()
    )
    assert table["gdp"].last_valid_index() == "2019-06"

    model = json.loads(Path("us-model.json").read_text(encoding="utf-8"))
    assert (model["r"], model["lags"], model["targets"]) == (2, 1, ["gdp"])
    assert model["codes"] == dict.fromkeys(table, 1)
    assert model["groups"] == {"x0": "Output", "gdp": "Output"}
    assert (model["frequency"], model["frequencies"]["gdp"]) == ("monthly", "quarterly")
    assert model["wild_periods"][0] == "2015-04"


def test_the_default_export_has_every_nowcast_and_the_record(export, database):
    assert export("-o", "all.xlsx") == 0
    sheets = pd.read_excel("all.xlsx", sheet_name=None, engine="calamine")
    assert list(sheets) == [*TABLES, *NOWCAST_TABLES]
    made = sheets["nowcasts"].query("r == 2").set_index(["vintage", "period"])["value"]
    served = fw.latest("test", database=database).nowcasts
    assert made["2019-09"].tolist() == pytest.approx(served["value"].tolist())

    scored = [("2019-03", "2019-Q1"), ("2019-06", "2019-Q2")]
    errors = pd.Series([made[key] - ECONOMY.truth("gdp", key[1]) for key in scored])
    record = sheets["track-record"].query("months_left == 0").set_index("r")
    assert record["verdict"].tolist() == ["untested", "untested", "served", "untested"]
    assert record["rmse"][2] == pytest.approx((errors**2).mean() ** 0.5)


def test_a_panel_without_targets_has_empty_tables(tmp_path):
    job = make_job(tmp_path)
    store_and_estimate(job, raw_panel())
    options = ["--table", *NOWCAST_TABLES, "--format", "parquet", "-o", str(tmp_path)]
    assert main(["export", "test", "--database", str(job.database.file), *options]) == 0
    assert pd.read_parquet(tmp_path / "test-nowcasts.parquet").empty
    assert pd.read_parquet(tmp_path / "test-track-record.parquet").empty
    assert json.loads((tmp_path / "test-model.json").read_text())["targets"] == []


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ModelWarning")
def test_the_deployed_model_agrees_with_the_reference_nowcast(database):
    latest = fw.latest("test", database=database)
    period, value, standard_error = predict(latest, "gdp")
    reference = latest.nowcasts.iloc[0]
    assert period == pd.Period(reference["period"])
    assert value == pytest.approx(reference["value"], abs=reference["standard_error"])
    assert standard_error == pytest.approx(reference["standard_error"], rel=0.5)


def test_in_pseudo_real_time_nothing_published_later_moves_a_nowcast(tmp_path):
    def nowcasts(name, raw):
        job = make_job(tmp_path, name, targets=["gdp"], max_factors=2)
        store_and_estimate(job, raw, backfilled=True)
        reach_back(job, "2019-04")
        update(job, backfilled=True)
        return [each.table for _, each in nowcast_history(job.database, name)]

    raw, changed = vintage("2019-08"), vintage("2019-08")
    changed.values.loc["2019-06":] += 1
    changed.values.loc["2019-05", "x0":"x9"] += 1
    changed.slower["quarterly"].loc["2019Q2"] += 1
    before, after = nowcasts("before", raw), nowcasts("after", changed)
    # The first point's sample ends in April, and half of its series reach May.
    assert before[0]["period"].iloc[0] == "2019-Q2"
    assert before[0].equals(after[0])
    assert not before[1].equals(after[1])

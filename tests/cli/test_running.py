from contextlib import ExitStack
from pathlib import Path

import pytest
from prefect.settings import get_current_settings

import prefect_factorwatch as fw
from prefect_factorwatch.store.database import open_database
from tests.commands import COMMAND, factorwatch, running
from tests.support import alerts_of, free_port, n_rows, planted

QUICK = ["--methods", "recommended_r"]


def test_a_first_run_needs_no_server_and_keeps_prefects_log_out_of_the_way(tmp_path):
    planted().to_csv(tmp_path / "2016-09.csv")
    done = factorwatch("run", "2016-09.csv", folder=tmp_path, PREFECT_HOME=tmp_path / "prefect")
    assert "Stored vintage 2016-09" in done.stdout
    assert "r = 2, q = 2" in done.stdout
    assert "flow run" not in done.stderr.lower()


def test_a_configured_server_that_is_down_is_named(tmp_path):
    planted().to_csv(tmp_path / "panel.csv")
    with pytest.raises(AssertionError, match=r"Error: the Prefect API at .* does not answer"):
        api = f"http://127.0.0.1:{free_port()}/api"
        factorwatch(
            "run", "panel.csv", folder=tmp_path, PREFECT_API_URL=api, PREFECT_CLIENT_MAX_RETRIES=0
        )


def test_a_real_vintage_runs_from_its_publisher_and_then_has_nothing_new(
    cli, prefect_server, data_dir, server
):
    server.add_fred_md("2024-08", (data_dir / "fred-md/2024-08.csv").read_bytes(), current=True)
    (result,) = cli("run", "fred-md", "--json").json
    assert (result["vintage"], result["r"], result["q"]) == ("2024-08", 6, 3)
    assert fw.read_panel("fred-md", "2024-08").count().sum() == 98_216
    again = cli("run", data_dir / "fred-md/2024-08.csv", "--name", "fred-md")
    assert "nothing new" in again.out
    assert n_rows(open_database(None), "_factorwatch_runs") == 1


def test_a_refusal_leaves_what_was_stored_whole(cli, prefect_server):
    planted().to_csv("panel.csv")
    assert cli("run", "panel.csv", *QUICK).status == 0
    before = cli("history", "panel", "--json").json
    planted(n_periods=5).to_csv("panel.csv")
    refused = cli("run", "panel.csv", *QUICK)
    assert (refused.status, "too few periods" in refused.err) == (1, True)
    assert cli("history", "panel", "--json").json == before
    assert fw.read_panel("panel").equals(planted())


def test_the_flow_writes_the_configured_report(cli, prefect_server):
    planted().to_csv("panel.csv")
    Path("factorwatch.toml").write_text(
        'report = "page.html"\n[[panels.mine.sources]]\npath = "panel.csv"\n'
    )
    assert cli("run", *QUICK).status == 0
    assert "mine" in Path("page.html").read_text(encoding="utf-8")


def test_the_demo_tells_its_story(cli, prefect_server):
    story = cli("demo", "--json").json
    assert [alert["kind"] for alert in story["alerts"]] == ["structure-drift", "count-changed"]
    assert (story["history"][0]["r"], story["history"][-1]["established_r"]) == (2, 3)
    assert "Credit" in story["alerts"][1]["message"]


def test_four_processes_at_once_leave_one_of_everything(prefect_server, tmp_path, url):
    """First on a new database, and then with a vintage that raises an alert."""
    values = planted(n_periods=81)
    values[:-1].to_csv(tmp_path / "2016-09.csv")
    values.iloc[:, 1:].to_csv(tmp_path / "2016-10.csv")
    variables = {"PREFECT_API_URL": get_current_settings().api.url, "FACTORWATCH_DATABASE": url}
    database = open_database(url)
    for n_vintages, file in enumerate(["2016-09.csv", "2016-10.csv"], 1):
        command = [*COMMAND, "run", file, "--name", "test", *QUICK]
        logs = [tmp_path / f"{number}.log" for number in range(4)]
        with ExitStack() as stack:
            started = [
                stack.enter_context(running(command, tmp_path, log, **variables)) for log in logs
            ]
            assert [each.wait() for each in started] == [0] * 4, [log.read_text() for log in logs]
        for table in ("vintages", "runs", "outbox WHERE run_id IS NOT NULL AND attempts = 1"):
            assert n_rows(database, f"_factorwatch_{table}") == n_vintages
    assert n_rows(database, "_factorwatch_format") == 1
    assert [alert["kind"] for alert in alerts_of(database)] == ["data-quality"]
    assert n_rows(database, "_factorwatch_outbox WHERE alert_id IS NOT NULL AND attempts = 1") == 1


EUROSTAT_TABLES = {
    "une_rt_m": "une_rt_m-labels.csv.gz",
    "prc_hicp_midx": "prc_hicp_midx-labels.csv.gz",
    "irt_lt_mcby_m": "irt_lt_mcby_m.tsv",
}


def test_three_real_eurostat_tables_run_as_one_panel(cli, prefect_server, data_dir, server):
    lines = ["[panels.europe]", 'start = "2005-03"', 'end = "2024-12"']
    for dataset, file in EUROSTAT_TABLES.items():
        server.eurostat.tables[dataset] = (data_dir / "eurostat" / file).read_bytes()
        lines += ["[[panels.europe.sources]]", 'type = "eurostat"', f'dataset = "{dataset}"']
    Path("factorwatch.toml").write_text("\n".join(lines))
    printed = cli("run")
    assert printed.status == 0, printed.err
    latest = fw.latest("europe")
    assert 1 <= latest.q <= latest.r < 12
    assert {name.partition(".")[0] for name in latest.loadings.index} == set(EUROSTAT_TABLES)
    seasonal, *_ = [each for each in latest.estimate.findings if each.kind == "seasonal"]
    assert sum(name.startswith("prc_hicp_midx") for name in seasonal.series) >= 30
    assert "nothing new" in cli("run").out

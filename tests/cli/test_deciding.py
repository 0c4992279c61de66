from pathlib import Path

import prefect_factorwatch as fw
from tests.support import planted

QUICK = ["--name", "my panel", "--methods", "recommended_r", "--window", "70"]


def test_a_held_vintage_is_shown_accepted_and_withdrawn(cli, prefect_server, webhook):
    Path("factorwatch.toml").write_text(f'[[notify]]\nwebhook = "{webhook.url}"\n')
    values = planted(n_periods=81)
    values[:-1].to_csv("2016-09.csv")
    values.iloc[:, :20].to_csv("2016-10.csv")
    cli("run", "2016-09.csv", *QUICK)
    webhook.status = 503
    held = cli("run", "2016-10.csv", *QUICK)
    assert (held.status, "factorwatch accept 'my panel' 2016-10" in held.out) == (0, True)
    assert "vintage 2016-10 is held" in cli("run", "2016-10.csv", *QUICK).err
    (status,) = cli("status", "--json").json
    assert (status["vintage"], status["held"], status["undelivered"]) == ("2016-09", ["2016-10"], 1)
    assert "vintage 2016-10 is held. 10 of the 30 series" in cli("status").out
    assert "Not yet delivered to webhook" in cli("alerts").out

    webhook.status = 200
    assert "Served from vintage 2016-10" in cli("accept", "my panel", "2016-10").out
    assert fw.latest("my panel").factors.shape == (70, 2)
    (late,) = webhook.received
    assert "resolved" in late["text"]

    (outcome,) = cli("withdraw", "my panel", "2016-10", "--json").json
    assert (outcome["vintage"], outcome["sample_end"], outcome["r"]) == ("2016-10", "2016-08", 2)
    assert "were withdrawn" in cli("run", "2016-10.csv", *QUICK).err
    assert cli("status", "--json").json[0]["withdrawn"] == ["2016-10"]
    unknown = cli("withdraw", "my panel", "2017-01")
    assert (unknown.status, "it has 2016-10 and 2016-09" in unknown.err) == (1, True)

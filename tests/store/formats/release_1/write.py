"""How this folder was written. It runs under release 1 (commit 1fb8494) only, and never again.

Usage: python write.py EMPTY_FOLDER, with that commit's checkout on the PYTHONPATH.
"""

import gzip
import io
import json
import os
import shutil
import sqlite3
import sys
from contextlib import chdir, closing, redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd
from sqlalchemy.dialects import postgresql

import prefect_factorwatch as fw
from prefect_factorwatch.cli import main
from prefect_factorwatch.cli.launching import _prefect
from prefect_factorwatch.store.views import VIEWS
from tests.support import planted
from tests.webhook import Webhook

HERE = Path(__file__).resolve().parent


def factorwatch(line):
    with redirect_stdout(io.StringIO()) as printed:
        assert main(line.split()) == 0, line
    return printed.getvalue()


def publish(values, panel):
    Path(panel).mkdir(exist_ok=True)
    values.round(2).to_csv(f"{panel}/{values.index[-1] + 1}.csv", index_label="period")


def write_growing(webhook):
    """Two factors, a series that goes, a revised vintage, and then a third factor."""
    before = planted(n_series=30, n_periods=87)
    rng = np.random.default_rng(1)
    after = before + np.outer(rng.normal(size=87), rng.choice([-1, 1], 30))
    for length in (80, 81):
        publish(before[:length], "growing")
    factorwatch("backfill growing")
    shorter = before[:82].drop(columns="s29")
    publish(shorter, "growing")
    factorwatch("run growing")
    shorter.iloc[-1, 0] += 0.25
    publish(shorter, "growing")
    factorwatch("run growing")
    for length in (83, 84, 85):
        factorwatch("alerts --ack all")
        webhook.status = 503 if length == 85 else 200
        publish(after[:length].drop(columns="s29"), "growing")
        factorwatch("run growing")


def write_mixed():
    """Monthly levels with a ragged edge, and two quarterly series in each quarter's last month."""
    growth = planted(n_series=16, n_periods=98, seed=2)
    levels = 100 * np.exp((0.002 + 0.004 * growth).cumsum())
    levels = levels.rename(columns={"s14": "gdp", "s15": "investment"})
    levels.loc[levels.index.month % 3 != 0, ["gdp", "investment"]] = np.nan
    for length in (97, 98):
        known = levels[:length].copy()
        known.iloc[-1, :4] = np.nan
        publish(known, "mixed")
        factorwatch("run mixed")


def write_replayed():
    values = planted(n_factors=1, n_series=15, n_periods=81, seed=3)
    values.round(2).to_csv("replayed-2016-10.csv", index_label="period")
    factorwatch("backfill replayed --since 2016-05")


def record(connection):
    views = {}
    for name in VIEWS:
        rows = connection.execute(f"SELECT * FROM {name}")
        views[name] = {"columns": [each[0] for each in rows.description], "rows": list(rows)}
    in_force = "SELECT panel, vintage FROM factorwatch_vintages WHERE is_current"
    frames = [
        {"panel": panel, "vintage": vintage, "prepared": prepared}
        | as_lists(fw.read_panel(panel, vintage, prepared=prepared))
        for panel, vintage in connection.execute(in_force).fetchall()
        for prepared in (False, True)
    ]
    printed = {name: json.loads(factorwatch(f"{name} --json")) for name in ("status", "alerts")}
    return {"views": views, "read_panel": frames, **printed}


def as_lists(frame):
    data = [[None if pd.isna(value) else value for value in row] for row in frame.values.tolist()]
    return {"index": list(map(str, frame.index)), "columns": list(frame.columns), "data": data}


def postgresql_views():
    options = {"dialect": postgresql.dialect(), "compile_kwargs": {"literal_binds": True}}
    return "".join(f"CREATE VIEW {name} AS {q.compile(**options)};\n" for name, q in VIEWS.items())


def keep(name, text, folder):
    neutral = text.replace(str(folder), "/srv/factorwatch")
    (HERE / name).write_bytes(gzip.compress(neutral.encode(), mtime=0))


def write(folder):
    with chdir(folder), Webhook() as webhook, _prefect(verbose=False) as wait:
        wait()
        os.environ["ALERT_WEBHOOK"] = f"{webhook.url}/variable"
        config = (HERE / "factorwatch.toml").read_text("utf-8")
        Path("factorwatch.toml").write_text(config.replace("https://hooks.invalid", webhook.url))
        write_replayed()
        write_mixed()
        write_growing(webhook)
        with closing(sqlite3.connect("factorwatch.db")) as connection:
            keep("database.sql.gz", "\n".join([*connection.iterdump(), ""]), folder)
            keep("record.json.gz", json.dumps(record(connection)), folder)
    keep("postgresql_views.sql.gz", postgresql_views(), folder)
    left_out = shutil.ignore_patterns("factorwatch.*")
    shutil.copytree(folder, HERE, ignore=left_out, dirs_exist_ok=True)


if __name__ == "__main__":
    write(Path(sys.argv[1]).resolve())

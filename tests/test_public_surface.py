"""Everything that programs may rely on stands in public_surface.txt, which only ever grows."""

import dataclasses
import importlib
import inspect
import json
from collections import defaultdict
from datetime import datetime
from pathlib import Path
from typing import get_args

from prefect_factorwatch.cli import main
from prefect_factorwatch.cli.app import app
from prefect_factorwatch.config import Config, Notify, PanelConfig, Services, sources
from prefect_factorwatch.config.notify import AlertKind
from prefect_factorwatch.core.outcome import Outcome
from prefect_factorwatch.methods import METHODS
from prefect_factorwatch.pipeline.messages import alert_message, estimate_message
from prefect_factorwatch.store.views import VIEWS
from tests.support import gaining_a_factor, make_job, store_and_estimate

PINNED = Path(__file__).with_name("public_surface.txt")


def python_names():
    for suffix in ("", ".methods", ".simulation", ".flows", ".tasks"):
        module = importlib.import_module(f"prefect_factorwatch{suffix}")
        for name in module.__all__:
            yield f"python {module.__name__}.{name}", members(getattr(module, name))
    yield "python outcome of a flow", members(Outcome)


def members(thing):
    if dataclasses.is_dataclass(thing):
        names = [*(field.name for field in dataclasses.fields(thing)), *vars(thing)]
        return sorted({name for name in names if not name.startswith("_")})
    function = getattr(thing, "fn", thing)
    return list(inspect.signature(function).parameters) if inspect.isfunction(function) else []


def commands():
    for name in app:
        if not name.startswith("-"):
            arguments = app[name].assemble_argument_collection(
                default_parameter=app.default_parameter
            )
            flags = {flag for argument in arguments for flag in argument.names}
            yield f"command {name}", sorted(flag for flag in flags if flag.startswith("-"))


def settings():
    tables = {"top level": Config, "panel": PanelConfig, "notify": Notify, "services": Services}
    for model in vars(sources).values():
        if "type" in getattr(model, "model_fields", ()):
            tables[f"source {'/'.join(get_args(model.model_fields['type'].annotation))}"] = model
    for name, model in tables.items():
        yield f"configuration {name}", list(model.model_fields)
    for name, method in METHODS.items():
        yield f"method {name}", list(method.settings)


def views_and_events():
    for name, query in VIEWS.items():
        yield f"view {name}", list(query.selected_columns.keys())
    row = defaultdict(str, estimated_at=datetime.min)
    alerts = [alert_message(row | {"kind": kind}) for kind in get_args(AlertKind)]
    for message in (estimate_message(1, row, row), *alerts):
        yield f"event {message.event}", list(message.payload)


def json_keys(capsys):
    vintages = gaining_a_factor(5)
    store_and_estimate(make_job(Path.cwd()), *vintages)
    vintages[0].values.to_csv("panel.csv")
    lines = ["estimate panel.csv --methods ic2", "inspect panel.csv", "status", "alerts"]
    for line in [*lines, "history test", "explain test"]:
        main([*line.split(), "--json"])
        printed = json.loads(capsys.readouterr().out)
        yield f"json {line.split()[0]}", list(printed[0] if isinstance(printed, list) else printed)


def test_the_public_surface_is_the_pinned_one(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    parts = [python_names(), commands(), settings(), views_and_events(), json_keys(capsys)]
    lines = [f"{name}: {' '.join(items)}".strip() for part in parts for name, items in part]
    (tmp_path / PINNED.name).write_text("\n".join([*lines, ""]), encoding="utf-8")
    assert lines == PINNED.read_text("utf-8").splitlines(), f"today's list is in {tmp_path}"

"""Everything that programs may rely on stands in public_surface.txt, which only ever grows.

The list of release 1 never changes, and today's surface must contain it.
"""

import dataclasses
import hashlib
import importlib
import inspect
import json
from collections import defaultdict
from datetime import datetime
from pathlib import Path
from typing import get_args

import pytest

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
RELEASE_1 = PINNED.with_name("public_surface_release_1.txt")
RELEASE_1_SHA256 = "cd8d1610e58fda07d81248d6d53e245228a4d9693c75fa515389b9e6eaebc1b3"
# How many of each function's arguments release 1 took by position.
RELEASE_1_POSITIONAL = json.loads(RELEASE_1.with_suffix(".json").read_text("utf-8"))


def exported():
    for suffix in ("", ".methods", ".simulation", ".flows", ".tasks"):
        module = importlib.import_module(f"prefect_factorwatch{suffix}")
        for name in module.__all__:
            yield f"python {module.__name__}.{name}", getattr(module, name)


def python_names():
    for name, thing in exported():
        yield name, members(thing)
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


def parse(path):
    parts = (line.partition(":") for line in path.read_text("utf-8").splitlines())
    return {name: items.split() for name, _, items in parts}


def positional_arguments():
    """For each function, the arguments that can be given by position, in their order."""
    functions = {name: getattr(thing, "fn", thing) for name, thing in exported()}
    return {
        name: [
            each.name
            for each in inspect.signature(function).parameters.values()
            if each.kind is not each.KEYWORD_ONLY
        ]
        for name, function in functions.items()
        if inspect.isfunction(function)
    }


def broken(released, today, positional):
    """The entries that have lost an item, or whose columns or positional arguments have moved."""

    def is_kept(name, items):
        if name not in today or not set(items) <= set(today[name]):
            return False
        if name.startswith("view "):
            return today[name][: len(items)] == items
        n_positional = RELEASE_1_POSITIONAL.get(name, 0)
        return positional.get(name, [])[:n_positional] == items[:n_positional]

    return [name for name, items in released.items() if not is_kept(name, items)]


def test_the_list_of_release_1_is_untouched():
    text = RELEASE_1.read_text("utf-8")  # as text, since a checkout may change the line endings
    assert hashlib.sha256(text.encode()).hexdigest() == RELEASE_1_SHA256


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("command status", lambda items: items[1:]),
        ("view factorwatch_alerts", lambda items: ["new", *items]),
        ("python prefect_factorwatch.read_panel", lambda items: [items[0], "new", *items[1:]]),
    ],
)
def test_a_lost_or_moved_item_is_noticed(name, change):
    released = parse(RELEASE_1)
    today = released | {name: change(released[name])}
    assert broken(released, today, positional=today) == [name]


def test_the_public_surface_contains_release_1_and_is_the_pinned_one(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    parts = [python_names(), commands(), settings(), views_and_events(), json_keys(capsys)]
    today = {name: items for part in parts for name, items in part}
    assert broken(parse(RELEASE_1), today, positional_arguments()) == []

    lines = [f"{name}: {' '.join(items)}".strip() for name, items in today.items()]
    (tmp_path / PINNED.name).write_text("\n".join([*lines, ""]), encoding="utf-8")
    assert lines == PINNED.read_text("utf-8").splitlines(), f"today's list is in {tmp_path}"

"""The examples of the manual and of the docstrings run, and the manual's links lead somewhere."""

import doctest
import importlib
import pkgutil
import re
import shlex
from pathlib import Path

import pytest

import prefect_factorwatch
from prefect_factorwatch.cli.app import app
from prefect_factorwatch.config import Config, Notify, PanelConfig, Services, load_config, template
from tests.support import gaining_a_factor, make_job, store_and_estimate

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    """The guide's examples build on each other, and have a test file of their own."""
    pages = [page for page in PAGES if blocks(page, language) and page.name != "guide.md"]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def after_the_demo(tmp_path, monkeypatch):
    """An empty folder, but for a database with a panel named demo, and a file panel.csv."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    vintages = gaining_a_factor(5)
    job = make_job(tmp_path, name="demo", methods=["recommended_r", "recommended_q", "ic2"])
    store_and_estimate(job, *vintages)
    vintages[0].values.to_csv("panel.csv")
    return job.database


@pages_with("python")
def test_the_python_examples_run(page, after_the_demo, request):
    code = "\n".join(blocks(page, "python"))
    if re.search(r"prefect_factorwatch\.(flows|tasks|blocks)|from prefect\b", code):
        request.getfixturevalue("prefect_server")
    exec(compile(code, page.name, "exec"), {"__name__": "example"})


@pages_with("toml")
def test_the_configurations_are_valid(page, tmp_path):
    for block in blocks(page, "toml"):
        (tmp_path / "factorwatch.toml").write_text(block, encoding="utf-8")
        assert load_config(tmp_path / "factorwatch.toml").model_fields_set


@pages_with("sql")
def test_the_queries_find_rows(page, url):
    job = make_job(url, name="demo", methods=["recommended_r", "ic2"])
    store_and_estimate(job, *gaining_a_factor(5))
    with job.database.snapshot() as connection:
        for query in blocks(page, "sql"):
            assert connection.exec_driver_sql(query).first() is not None, query


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_commands_parse_and_the_links_exist(page):
    for block in blocks(page, "(?:sh|bash|console)"):
        for line in re.findall(r"^(?:\$ |.*uv run )?factorwatch (.*)", block, re.M):
            app.parse_args(shlex.split(line, comments=True), exit_on_error=False)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_command_and_setting_is_documented():
    commands = (ROOT / "docs" / "commands.md").read_text("utf-8")
    listed = re.findall(r"^\| `(\w+).*\|.*\|.*\|$", commands, re.M)
    assert {name for name in app if not name.startswith("-")} == set(listed)

    models = (Config, PanelConfig, Notify, Services)
    settings = {key for model in models for key in model.model_fields} - {"name"}
    page = (ROOT / "docs" / "configuration.md").read_text("utf-8")
    assert settings - set(re.findall(r"`\[*(\w+)\]*`", page)) == set()
    assert settings - set(re.findall(r"\w+", template())) == set()


def test_the_docstring_examples_hold():
    found = pkgutil.walk_packages(prefect_factorwatch.__path__, "prefect_factorwatch.")
    modules = [
        importlib.import_module(each.name) for each in found if "migrations" not in each.name
    ]
    results = [doctest.testmod(module) for module in modules]
    assert sum(result.attempted for result in results) > 50
    assert sum(result.failed for result in results) == 0

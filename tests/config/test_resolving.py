from pathlib import Path

import pytest
import sqlalchemy as sa

from prefect_factorwatch.config import Config, database_url, load_config, resolve_panel
from prefect_factorwatch.core.errors import ConfigError


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def config(tmp_path):
    (tmp_path / "etc").mkdir()
    path = tmp_path / "etc/factorwatch.toml"
    path.write_text("[panels.Mine]\nwindow = 60\nsources = [{ path = 'a.csv', sheet = 'one' }]")
    return load_config(path)


def test_names_come_before_paths(config):
    for name in ("Mine", "fred-md"):
        Path(name).mkdir()
    assert resolve_panel(config, "mine") == config.panels["Mine"]
    assert resolve_panel(config, "FRED-MD").sources[0].type == "fred-md"
    assert resolve_panel(config, "./fred-md").sources[0].path == Path.cwd() / "fred-md"


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("panel.CSV", "panel"),
        ("panel.csv.gz", "panel"),
        ("vintages-2015.tar.xz", "vintages-2015"),
        ("u.s. data v1.2.xlsx", "u.s. data v1.2"),
        ("v1.2", "v1.2"),
        ("S&P.parquet", "S-P"),
    ],
)
def test_a_file_is_named_after_its_stem(file, name):
    Path(file).touch()
    assert resolve_panel(Config(), file).name == name
    assert resolve_panel(Config(), file, name="other").name == "other"


def test_a_folder_keeps_its_whole_name(tmp_path):
    Path("my.data").mkdir()
    assert resolve_panel(Config(), "my.data/").name == "my.data"
    assert resolve_panel(Config(), ".").name == tmp_path.name


def test_overrides_reach_the_panel_and_its_files(config):
    overrides = {"start": 1990, "max-factors": "5", "decimal": "Comma", "window": None}
    panel = resolve_panel(config, "Mine", overrides=overrides)
    assert (panel.start, panel.max_factors, panel.window) == ("1990", 5, 60)
    [source] = panel.sources
    assert (source.decimal, source.sheet) == ("comma", "one")
    assert source.path == config.path.with_name("a.csv")


@pytest.mark.parametrize(
    ("panel", "overrides", "message"),
    [
        ("fredmd", {}, "Did you mean 'fred-md'.*The panels are Mine, fred-md"),
        ("etc/factorwatch.tml", {}, "no file or folder at .*Did you mean 'etc/factorwatch.toml'"),
        ("gone/data.csv", {}, "no file or folder at .*Check the path"),
        ("", {}, "neither a panel nor a file"),
        ("x" * 5000, {}, "neither a panel nor a file"),
        ("postgresql://me:pw@host/db", {}, "^An address cannot be named as a panel[^@]*$"),
        ("Mine", {"max_factors": 0}, "^max_factors: should be greater than or equal to 1$"),
        ("Mine", {"decimal": "dot"}, "^decimal: should be 'point' or 'comma'"),
        ("Mine", {"strat": "1990"}, "did you mean 'start'"),
        ("fred-md", {"sheet": "a"}, "fred-md reads none"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_resolved(config, panel, overrides, message):
    with pytest.raises(ConfigError, match=message):
        resolve_panel(config, panel, overrides=overrides)


def url(config, given=None):
    return database_url(config, given).get_secret_value()


def test_which_database_is_used(config, tmp_path, monkeypatch):
    assert url(Config()) == f"sqlite:///{tmp_path}/factorwatch.db"
    assert url(config) == f"sqlite:///{tmp_path}/etc/factorwatch.db"
    config.path.write_text("database = 'sqlite:///set.db'")
    config = load_config(config.path)
    assert url(config) == f"sqlite:///{tmp_path}/etc/set.db"
    monkeypatch.setenv("FACTORWATCH_DATABASE", "variable.db")
    assert url(config) == f"sqlite:///{tmp_path}/variable.db"
    assert url(config, "sqlite:///given.db?timeout=1") == f"sqlite:///{tmp_path}/given.db?timeout=1"


@pytest.mark.parametrize("scheme", ["postgres", "postgresql", "PostgreSQL", "postgresql+psycopg"])
def test_postgresql_means_psycopg(scheme):
    assert url(Config(), f"{scheme}://me:pw@host/db") == "postgresql+psycopg://me:pw@host/db"


@pytest.mark.parametrize("name", ["a b.db", "what?.db", "100%25.db", "me@work.db", "données.db"])
def test_any_file_name_survives_the_url(name, tmp_path):
    once = url(Config(), name)
    assert sa.make_url(once).database == str(tmp_path / name)
    assert url(Config(), once) == once


@pytest.mark.parametrize("given", ["sqlite://", ":memory:", "sqlite://a.db", "postgresql//h/db"])
def test_what_is_no_database(given):
    with pytest.raises(ConfigError, match="The database should"):
        database_url(Config(), given)

import pickle
import re
import subprocess
import sys
import traceback
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prefect_factorwatch.config import PanelConfig, Services, load_config, notify, template
from prefect_factorwatch.config.sources import SOURCE_TYPES
from prefect_factorwatch.core.errors import ConfigError

ROOT = Path(__file__).parents[2]
CLEAN = """\
database = "results.db"
report = "out/report.html"

[panels.mine]
frequency = "monthly"
start = "1990"
max_factors = 9
exclude = ["Löhne"]
timezone = "Europe/Berlin"

[[panels.mine.sources]]
type = "file"
path = "données.csv"
decimal = "comma"

[[panels.mine.sources]]
type = "eurostat"
dataset = "une_rt_m"
key = "M.SA.TOTAL.PC_ACT.T.DE"

[[notify]]
webhook = "https://hooks.example/open-sesame"
kinds = ["count-changed"]
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "factorwatch.toml").write_bytes(text.encode(encoding))
        return load_config(tmp_path / "factorwatch.toml")

    return load


def faults(load, text):
    with pytest.raises(ConfigError) as caught:
        load(text)
    assert "open-sesame" not in "".join(traceback.format_exception(caught.value, limit=0))
    assert caught.value.__context__ is None
    return re.sub(r"\S*factorwatch\.toml[,:] ", "", str(caught.value))


def test_paths_count_from_the_file_and_everything_pickles(load, tmp_path):
    config = load(CLEAN)
    assert config.path == tmp_path / "factorwatch.toml"
    assert config.report == tmp_path / "out/report.html"
    assert config.database.get_secret_value() == f"sqlite:///{tmp_path}/results.db"
    assert config.panels["mine"].sources[0].path == tmp_path / "données.csv"
    assert pickle.loads(pickle.dumps(config)) == config
    assert "open-sesame" not in repr(config) + config.model_dump_json()


def test_where_the_file_is_looked_for(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FACTORWATCH_CONFIG", raising=False)
    assert (load_config().path, load_config().panels) == (None, {})
    for name in ("factorwatch.toml", "variable.toml", "given.toml"):
        Path(name).touch()
    assert load_config().path == load_config(tmp_path).path == tmp_path / "factorwatch.toml"
    monkeypatch.setenv("FACTORWATCH_CONFIG", "variable.toml")
    assert load_config().path.name == "variable.toml"
    assert load_config(Path("given.toml")).path == tmp_path / "given.toml"
    with pytest.raises(ConfigError, match=r"no configuration at .*gone\.toml.*init"):
        load_config(Path("gone.toml"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding(load, encoding):
    assert load(CLEAN.replace("\n", "\r\n"), encoding) == load(CLEAN)


@pytest.mark.parametrize(
    ("clean", "other"),
    [
        ("panels.", "Panels."),
        (".sources", ".SOURCES"),
        ("max_factors", "Max-Factors"),
        ('"monthly"', '"Monthly"'),
        ('type = "eurostat"', 'Type = "Eurostat"'),
        ('type = "file"', 'TYPE = "FILE"'),
        ('"comma"', '"COMMA"'),
        ("une_rt_m", "UNE_RT_M"),
        ("Europe/Berlin", "europe/berlin"),
        ('"1990"', "1990"),
        ('["Löhne"]', '"Löhne"'),
        ('["count-changed"]', '"Count_Changed"'),
        ("[[notify]]", "[notify]"),
    ],
)
def test_other_spellings_mean_the_same(load, clean, other):
    assert load(CLEAN.replace(clean, other)) == load(CLEAN)


@pytest.mark.parametrize(
    ("written", "period"),
    [
        ("1990-03-01", "1990-03-01"),
        ("1990-03-01T00:00:00", "1990-03-01"),
        ('"1990M3"', "1990-03"),
        ('"1990q2"', "1990-Q2"),
    ],
)
def test_periods(load, written, period):
    assert load(f"[panels.fred-md]\nend = {written}").panels["fred-md"].end == period


def test_all_faults_at_once_with_their_lines(load):
    text = CLEAN
    for right, wrong in {
        "report": "reprot",
        "monthly": "montly",
        "max_factors": "max_factor",
        '"1990"': '"1990-13"',
        "dataset": "datset",
        '"comma"': '"comma"\ncode = 99',
        "https:": "htps:",
        "count-changed": "count-change",
    }.items():
        text = text.replace(right, wrong, 1)
    expected = [
        "line 2: reprot: is not a setting; did you mean 'report'?",
        "line 5: panels.mine.frequency: should be 'monthly', 'quarterly' or 'annual'; did you mean",
        "line 6: panels.mine.start: 1990-13 is not a period",
        "line 7: panels.mine.max_factor: is not a setting; did you mean 'max_factors'?",
        "line 15: panels.mine.sources[1].code: 99 is not a transformation code",
        "line 17: panels.mine.sources[2].dataset: is missing",
        "line 19: panels.mine.sources[2].datset: is not a setting; did you mean 'dataset'?",
        "line 23: notify[1].webhook: should be a web address",
        "line 24: notify[1].kinds[1]: should be 'count-changed', ",
    ]
    lines = faults(load, text).split("\n")
    assert [line[: len(start)] for line, start in zip(lines, expected, strict=True)] == expected


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("window = 'long'", "line 2: panels.fred-md.window: should be a whole number"),
        ("codes = { 'S&P 500' = 0 }", "line 2: panels.fred-md.codes.S&P 500: 0 is not"),
        ("database = 'x.db'", "belongs at the top of the file"),
        ("sheet = 'Data'", "belongs to a source"),
        ("api_key = 'open-sesame'", "set FRED_API_KEY"),
        ("groups = { CPI = 'Prices' }", "should list the series of the group"),
        ("schedule = 'daily'", "five fields"),
        ("schedule = '0 25 * * *'", "'25' is no valid hour"),
        ("timezone = 'Europe/Berln'", "Europe/Berlin"),
        ("name = 'other'", "named by its header"),
        ("start = 1990\nStart = 1991", "start is set twice"),
        ("sources = []", "at least one source"),
        ("sources = [{ type = 'eurostats' }]", "needs a type.*did you mean 'eurostat'"),
        ("sources = [\n{ path = 'a' },\n{ path = 'b', shet = 'c' },\n]", "line 4: .*mean 'sheet'"),
        ("sources = [{ type = 'fred', series = [] }]", "series: should not be empty"),
        ("sources = [{ type = 'fred', series = ['A,B'] }]", r"^[^\n]*series\[1\]: [^\n]*$"),
        ("sources = [{ type = 'sql', query = 'SELECT 1' }]", "one of url and url_env"),
        ("sources = [{ type = 'ecb', dataset = 'A', key = '../b' }]", "key: should be codes"),
        ("sources = [{ type = 'eurostat', dataset = 'a', minus = { datset = 'b' } }]", "'dataset'"),
        ('sources = [{ path = "C:\\data\\x.csv" }]', "line 2: .*single quotes"),
        ('sources = [{ path = "C:\\temp\\new.csv" }]', "line 2: .*single quotes"),
        ("start = 1990-01", "line 2: .*Put a period in quotes"),
        ("frequency = monthly", "Put text in quotes"),
        ("frequency = “monthly”", "typographic quotes"),
        ("max_absent = 0,3", "decimal point"),
        ("window = 9\nwindow = 8", "line 3: .*only once"),
        ("[[notify]]\nwebhook = https://hooks.example/open-sesame", "line 3: .*quotes"),
        ("[[notify]]\nwebhook_env = 'https://x/open-sesame'", "name of an environment variable"),
        ("[[notify]]\nkinds = 'stale'", "exactly one of block, webhook and webhook_env"),
        ("[[notify]]\nblock = 'team'", "slack-webhook/team"),
        ("[[notify]]\nblock = 'a/b'\npanels = ['fredmd']", "did you mean 'fred-md'"),
        ("[services]\ntimeout = 5", "line 3: services.timeout: .*'timeout_seconds'"),
        ("[services]\nfred_url = 'me:open-sesame@host'", "web address"),
        ("[panels.other]", "line 2: panels.other.sources: is missing; add"),
        ("[panels.'a/b']\nsources = [{ path = 'a' }]", "name cannot"),
    ],
)
def test_each_fault_names_its_remedy(load, line, message):
    assert re.search(message, faults(load, f"[panels.fred-md]\n{line}\n"))


@pytest.mark.parametrize(
    "url", ["postgres:/me:open-sesame@host/db", "mysql://me:open-sesame@h", "password=open-sesame"]
)
def test_a_bad_database_is_not_repeated(load, url):
    assert faults(load, f"database = '{url}'").startswith("line 1: database: should be")


VALUES = ["1", "-1.5", "nan", "true", "''", "'x'", "2020-01-01", "[]", "[1]", "[[]]", "{}", "{a=1}"]


@given(st.data())
def test_any_value_for_any_key_is_accepted_or_explained(tmp_path_factory, data):
    kind = data.draw(st.sampled_from(sorted(SOURCE_TYPES)))
    tables = {
        "[services]": Services,
        "[[notify]]": notify.Notify,
        "[panels.a]": PanelConfig,
        f"[[panels.b.sources]]\ntype = '{kind}'": SOURCE_TYPES[kind],
    }
    lines = []
    for header, model in tables.items():
        keys = [key for key in model.model_fields if key not in ("name", "type")]
        lines += [header, *(f"{key} = {data.draw(st.sampled_from(VALUES))}" for key in keys)]
    (path := tmp_path_factory.mktemp("any") / "factorwatch.toml").write_text("\n".join(lines))
    with pytest.raises(ConfigError) as caught:
        load_config(path)
    assert all(", line " in line for line in str(caught.value).split("\n"))


def test_a_table_with_a_built_in_name_extends_it_unless_it_has_sources(load):
    panels = load(
        "[panels.euro-area]\nwindow = 99\n[panels.fred-qd]\nsources = {path = 'a'}"
    ).panels
    assert (panels["euro-area"].window, len(panels["euro-area"].sources)) == (99, 8)
    assert (panels["fred-qd"].frequency, panels["fred-qd"].sources[0].type) == (None, "file")


def test_the_environment_overrides_a_base_url(load, monkeypatch):
    monkeypatch.setenv("FACTORWATCH_ECB_URL", "http://127.0.0.1:1/ecb")
    for text in ("", "[services]\nECB_URL = 'https://other.example'"):
        assert load(text).services.ecb_url == "http://127.0.0.1:1/ecb/"
    monkeypatch.setenv("FACTORWATCH_ECB_URL", "nonsense")
    assert "FACTORWATCH_ECB_URL should be a web address" in faults(load, "")


def test_a_channel_filters_by_kind_and_panel(load):
    [channel] = load("[[notify]]\nblock = 'a/b'\nkinds = 'stale'\npanels = 'fred-md'").notify
    assert channel.wants("fred-md", "stale")
    assert not channel.wants("fred-md", "run-failed") and not channel.wants("fred-qd", "stale")


def test_the_template_is_valid_with_and_without_its_comment_marks(load):
    assert load(template()).panels == {}
    config = load(re.sub(r"(?m)^# (?=\[|\w+ = )", "", template()))
    assert (len(config.panels["mine"].sources), len(config.notify)) == (5, 2)


@pytest.mark.parametrize("name", ["united-states", "euro-area"])
def test_the_examples_are_valid(name):
    assert len(load_config(ROOT / f"deployments/{name}.toml").panels) >= 3


def test_loading_imports_no_heavy_library():
    script = (
        "import sys; from prefect_factorwatch.config import load_config; load_config(sys.argv[1]);"
        "assert not {'pandas', 'numpy', 'prefect', 'httpx', 'sqlalchemy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, ROOT / "deployments/euro-area.toml"], check=True)


@pytest.mark.parametrize("space", ["\xa0", "\u202f", "\u200b"])
def test_an_odd_space_counts_as_a_space_but_inside_quotes(load, space):
    text = '~[panels.fred-md]~\n~~window~=~240~# a\nexclude = [~"a~b",~]~'.replace("~", space)
    panel = load(text).panels["fred-md"]
    assert (panel.window, list(panel.exclude)) == (240, [f"a{space}b"])


def test_a_stray_byte_is_passed_over_in_a_comment_and_else_named_by_its_line(tmp_path):
    file = tmp_path / "factorwatch.toml"
    names = '[panels.fred-md]\nexclude = ["Größe #1", "Zürich", "Genève"]'.encode()
    file.write_bytes(b"# l'\xe9t\xe9\r\n" + names + b"  # caf\xe9\r\n")
    assert list(load_config(file).panels["fred-md"].exclude) == ["Größe #1", "Zürich", "Genève"]
    file.write_bytes(names + b'\ngroups = { A = ["caf\xe9"] }')
    with pytest.raises(ConfigError, match="line 3: the bytes are not utf-8"):
        load_config(file)

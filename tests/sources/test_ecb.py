import pytest

from prefect_factorwatch.core.errors import SourceError
from prefect_factorwatch.sources import fetch
from tests.sources.made import frame, panel
from tests.sources.server import Table

VALUES = frame(["M.DE.X", "M.FR.X"])


@pytest.fixture
def get(server):
    server.ecb.tables["FM"] = Table(["FREQ", "REF_AREA", "ITEM"], VALUES)

    def get(key, dataset="FM"):
        source = {"type": "ecb", "dataset": dataset, "key": key}
        return fetch(panel(source, max_absent=0.5), server.services())

    return get


@pytest.mark.parametrize("key", ["M.DE+FR.X", "M..X", "FM.M..X", "m..x"])
def test_a_key_with_or_without_its_data_set(get, key):
    raw = get(key)
    assert raw.values.equals(VALUES.add_prefix("FM."))
    assert not any(finding.warning for finding in raw.findings)


def test_a_series_that_is_left_out_is_reported(get):
    absent = [f.series for f in get("M.DE+IT.X").findings if f.kind == "absent-series"]
    assert absent == [("FM.M.IT.X",)]


@pytest.mark.parametrize(
    ("key", "message"), [("M.IT.X", "match no series.*no rows"), ("M.DE", "wrong number")]
)
def test_a_bad_key_is_not_retried(server, get, key, message):
    with pytest.raises(SourceError, match=message):
        get(key)
    assert len(server.requests) == 1


def test_an_empty_reply_means_no_rows_and_the_other_sources_go_on(server, get):
    sources = [{"type": "ecb", "dataset": "FM", "key": key} for key in ("M.DE+FR.X", "M.IT.X")]
    raw = fetch(panel(*sources, max_absent=0.5), server.services())
    assert [f.series for f in raw.findings if f.kind == "absent-series"] == [("FM.M.IT.X",)]
    assert len(server.requests) == 2


def test_the_firewall_is_not_asked_again(server, get):
    with pytest.raises(SourceError, match=r"firewall.*fewer codes in the key M\.\.") as caught:
        get("M..")
    assert type(caught.value) is SourceError and len(server.requests) == 1


def test_the_published_responses(server, get, data_dir):
    server.ecb.tables["ICP"] = (data_dir / "ecb/icp-csvdata.csv").read_bytes()
    raw = get("M.U2.N.000000.4.ANR", "ICP")
    assert raw.values.loc["2025-12"].item() == 1.9
    [warning] = [finding for finding in raw.findings if finding.warning]
    assert "successor is HICP" in warning.message
    server.files["/oecd"] = (data_dir / "ecb/oecd-sdmx-csv2.csv").read_bytes()
    raw = fetch(panel({"type": "sdmx", "url": f"{server.url}/oecd"}), server.services())
    assert raw.values.loc["2025-03"].item() == 99.64484

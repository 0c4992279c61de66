import pandas as pd
import pytest

from prefect_factorwatch.config import Services
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.sources import fetch
from tests.sources.made import frame, fred_md_csv, panel, wide_csv

END = pd.Period("2023-12")


@pytest.fixture
def file(tmp_path):
    def write(content, name="data.csv", **settings):
        (tmp_path / name).write_bytes(content)
        return {"path": tmp_path / name, **settings}

    return write


def test_a_source_sets_the_code_group_aggregation_and_prefix_of_its_series(file):
    monthly, quarterly = frame("AB", END), frame("A", END.asfreq("Q"), 8)
    sources = [
        file(wide_csv(monthly), "m.csv", prefix="m.", code=2, group="Fast", aggregate="last"),
        file(wide_csv(quarterly), "q.csv"),
    ]
    raw = fetch(panel(*sources, frequency="quarterly"), Services())
    assert list(raw.values["m.B"]) == list(monthly["B"].iloc[2::3])
    assert list(raw.values["A"]) == list(quarterly["A"])
    assert raw.codes == {"m.A": 2, "m.B": 2}
    assert raw.groups == {"m.A": "Fast", "m.B": "Fast"}
    assert len(raw.origins) == 2


def test_one_name_in_two_sources_is_refused(file):
    content = wide_csv(frame("AB", END))
    with pytest.raises(PanelError, match="both hold A and B"):
        fetch(panel(file(content, "a.csv"), file(content, "b.csv")), Services())


def test_a_series_without_a_known_group_is_kept_and_codes_follow_names(file):
    content = fred_md_csv(frame(["NEW", "UNRATE", "INDPRO"], END)).replace(b":,5,5,5", b":,1,2,5")
    raw = fetch(panel(file(content)), Services())
    assert list(raw.values) == ["NEW", "UNRATE", "INDPRO"]
    assert raw.groups == {"UNRATE": "Labor market", "INDPRO": "Output and income"}
    assert raw.codes == {"NEW": 1, "UNRATE": 2, "INDPRO": 5}


def test_other_data_with_similar_names_get_no_fred_groups(file):
    content = wide_csv(frame(["US_GDP", "US_CPI", "IP_DE"], END))
    assert fetch(panel(file(content)), Services()).groups == {}


def test_configured_groups_win_and_a_name_beats_a_pattern(file):
    content = fred_md_csv(frame(["CPIAUCSL", "CPIMEDSL", "UNRATE"], END))
    groups = {"Costs": ["cpi*", "PIP*"], "Health": ["CPIMEDSL"]}
    raw = fetch(panel(file(content), groups=groups), Services())
    assert raw.groups == {"CPIAUCSL": "Costs", "CPIMEDSL": "Health", "UNRATE": "Labor market"}
    assert "PIP*" in {f.kind: f.message for f in raw.findings}["unmatched-group-members"]


def test_the_groups_of_fred_md_are_those_of_its_appendix(data_dir, file):
    appendix = pd.read_csv(data_dir / "fred-md/groups.csv", index_col="series")["group"]
    raw = fetch(panel(file(fred_md_csv(frame(appendix.index, END)))), Services())
    assert raw.groups == appendix.to_dict()


def test_every_series_of_fred_qd_has_one_of_fourteen_groups(data_dir):
    raw = fetch(panel({"path": data_dir / "fred-qd/through-2025q2.csv"}), Services())
    assert (len(raw.groups), len(set(raw.groups.values()))) == (245, 14)


def test_a_series_in_no_group_is_named(file):
    source = file(wide_csv(frame("ABC", END)))
    assert not fetch(panel(source), Services()).findings
    raw = fetch(panel(source, groups={"Real": ["A", "B"]}), Services())
    [finding] = raw.findings
    assert (raw.series, finding.series, finding.warning) == (list("ABC"), ("C",), True)
    assert "in no group: C" in finding.message


def test_the_later_of_publisher_sheet_source_and_panel_wins(file):
    spec = file(
        b"SeriesID,SeriesName,Transformation,Category\n"
        b"us.UNRATE,Jobless,chg,Labour\nus.HOUST,Starts,pch,Building\n",
        "spec.csv",
    )
    content = fred_md_csv(frame(["INDPRO", "UNRATE", "HOUST"], END))
    descriptions = {"US.houst": "New homes", "PERMIT": "Permits"}
    source = file(content, prefix="us.", group="US")
    raw = fetch(panel(source, spec=spec["path"], descriptions=descriptions), Services())
    assert list(raw.descriptions.values()) == ["Industrial production", "Jobless", "New homes"]
    assert (raw.codes["us.UNRATE"], set(raw.groups.values())) == (2, {"US"})
    assert "PERMIT" in {f.kind: f.message for f in raw.findings}["unmatched-descriptions"]


def test_a_chance_match_gets_no_description_of_fred(file):
    assert not fetch(panel(file(wide_csv(frame(["AAA", "BBB"], END)))), Services()).descriptions


def test_every_series_of_fred_md_and_fred_qd_has_a_description(data_dir, file):
    monthly = pd.read_csv(data_dir / "fred-md/groups.csv")["series"]
    quarterly = {"path": data_dir / "fred-qd/through-2025q2.csv"}
    for source in (file(fred_md_csv(frame(monthly, END))), quarterly):
        raw = fetch(panel(source), Services())
        assert list(raw.descriptions) == raw.series
    assert len(set(raw.descriptions.values())) == 245

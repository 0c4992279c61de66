import io
import pickle
import tarfile

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from prefect_factorwatch.config import Services
from prefect_factorwatch.core.errors import ConfigError, PanelError, SourceError
from prefect_factorwatch.readers import archives
from prefect_factorwatch.sources import fetch, published_vintages
from tests.sources.made import frame, panel, wide_csv
from tests.sources.server import zipped

SERVICES = Services()
LABELS = ["2023-11", "2023-12", "2024-02"]
FRAMES = {label: frame("AB", pd.Period(label) - 1, seed=i) for i, label in enumerate(LABELS)}
FILES = {
    "v/panel_2024m2.csv": wide_csv(FRAMES["2024-02"]),
    "v/2023-11.csv": wide_csv(FRAMES["2023-11"]),
    "v/2023-12.CSV": wide_csv(FRAMES["2023-12"]),
    "v/notes.csv": b"no date",
    "v/2024-03.pdf": b"no data",
    "v/.2024-04.csv": b"hidden",
    "v/~$2024-05.xlsx": b"lock",
    "__MACOSX/v/2024-06.csv": b"fork",
}


def pack(folder, kind, files):
    path = folder / f"panel{kind}"
    if kind == ".zip":
        path.write_bytes(zipped(files))
    elif kind:
        with tarfile.open(path, f"w:{kind[5:]}") as archive:
            for name, content in files.items():
                entry = tarfile.TarInfo(f"./{name}")
                entry.size = len(content)
                archive.addfile(entry, io.BytesIO(content))
    else:
        for name, content in files.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_bytes(content)
    return path


@pytest.mark.parametrize("kind", ["", ".zip", ".tar", ".tar.gz", ".tar.xz"])
def test_dated_files_are_vintages(tmp_path, kind):
    config = panel({"path": pack(tmp_path, kind, FILES)})
    vintages = published_vintages(config, SERVICES)
    assert [vintage.label for vintage in vintages] == LABELS
    for vintage in pickle.loads(pickle.dumps(vintages)):
        assert_frame_equal(vintage.load().values, FRAMES[vintage.label])
    assert [v.label for v in published_vintages(config, SERVICES, since="2023-12")] == LABELS[1:]
    latest = fetch(config, SERVICES)
    assert latest.vintage == "2024-02"
    assert "notes.csv" in {f.kind: f.message for f in latest.findings}["undated-files"]
    assert_frame_equal(fetch(config, SERVICES, vintage="2023-12").values, FRAMES["2023-12"])
    with pytest.raises(SourceError, match="no vintage 2024-01; the nearest is 2023-12"):
        fetch(config, SERVICES, vintage="2024-01")


def test_a_fingerprint_follows_the_bytes_and_settings_but_not_the_place(tmp_path):
    def fingerprints(kind, files, **settings):
        config = panel({"path": pack(tmp_path, kind, files), **settings})
        return [vintage.fingerprint for vintage in published_vintages(config, SERVICES)]

    first = fingerprints("", FILES)
    assert len(set(first)) == 3
    assert fingerprints(".zip", FILES) == first
    assert not set(fingerprints("", FILES, decimal="point")) & set(first)
    revised = fingerprints("", FILES | {"v/2023-11.csv": b"other"})
    assert revised[0] != first[0] and revised[1:] == first[1:]


def test_a_bad_vintage_fails_alone(tmp_path):
    path = pack(tmp_path, ".zip", FILES | {"v/2023-12.CSV": b"<html>gone</html>"})
    first, bad, last = published_vintages(panel({"path": path}), SERVICES)
    with pytest.raises(PanelError, match=r"2023-12\.CSV") as caught:
        bad.load()
    assert caught.value.received == b"<html>gone</html>"
    assert (first.load().vintage, last.load().vintage) == ("2023-11", "2024-02")


def test_two_files_of_one_date(tmp_path):
    one, other = wide_csv(FRAMES["2023-11"]), wide_csv(FRAMES["2023-12"])

    def load(files, **settings):
        return fetch(panel({"path": pack(tmp_path, ".zip", files), **settings}), SERVICES).values

    assert load({"2024-01.csv": one, "copy/2024-01.csv": one}).equals(FRAMES["2023-11"])
    assert load({"2024-01-md.csv": one, "2024-rev-01-md.csv": other}).equals(FRAMES["2023-12"])
    differing = {"a-2024-01.csv": one, "b-2024-01.csv": other}
    assert load(differing, pattern="B-*").equals(FRAMES["2023-12"])
    with pytest.raises(PanelError, match=r"a-2024-01.csv and .*b-2024-01.csv differ.*pattern"):
        load(differing)


@pytest.mark.parametrize("kind", [".zip", ".tar.gz"])
def test_an_archive_of_one_undated_file_is_that_file(tmp_path, kind):
    files = {"data.csv": wide_csv(FRAMES["2023-11"]), "README.txt": b"Hello"}
    config = panel({"path": pack(tmp_path, kind, files)})
    assert published_vintages(config, SERVICES) is None
    assert_frame_equal(fetch(config, SERVICES).values, FRAMES["2023-11"])


def test_a_single_file_has_no_archive_and_ignores_the_vintage(tmp_path):
    config = panel({"path": pack(tmp_path, "", FILES) / "v/2023-11.csv"})
    assert published_vintages(config, SERVICES) is None
    assert fetch(config, SERVICES, vintage="2020-01").vintage == "2023-11"
    with pytest.raises(ConfigError, match="not a vintage"):
        fetch(config, SERVICES, vintage="August")


def test_paths_that_hold_no_panel(tmp_path):
    with pytest.raises(SourceError, match=r"no file or folder at .*gone\.csv"):
        fetch(panel({"path": tmp_path / "gone.csv"}), SERVICES)
    with pytest.raises(SourceError, match=r"it has a.csv and b.csv\); name each vintage"):
        fetch(panel({"path": pack(tmp_path, "", {"a.csv": b"", "b.csv": b""})}), SERVICES)
    for kind in (".zip", ".tar.xz", ".tar.gz"):
        path = pack(tmp_path, kind, FILES)
        path.write_bytes(path.read_bytes()[:-300])
        with pytest.raises(PanelError, match="cut short"):
            fetch(panel({"path": path}), SERVICES)


@pytest.mark.parametrize("kind", [".zip", ".tar.gz"])
def test_an_archive_that_unpacks_beyond_the_limit_is_refused(tmp_path, kind, monkeypatch):
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 50_000)
    path = pack(tmp_path, kind, {"2024-01.csv": b"0" * 30_000, "2024-02.csv": b"0" * 30_000})
    with pytest.raises(PanelError, match="holds over"):
        published_vintages(panel({"path": path}), SERVICES)


def test_a_member_that_points_outside_writes_nothing(tmp_path):
    (inner := tmp_path / "inner").mkdir()
    path = pack(inner, ".tar", {"../2023-11.csv": wide_csv(FRAMES["2023-11"])})
    assert fetch(panel({"path": path}), SERVICES).vintage == "2023-11"
    assert sorted(tmp_path.rglob("*")) == [inner, path]


def test_several_sources_give_each_release_with_what_the_others_had_then(tmp_path):
    other = {"2023-12-15.csv": wide_csv(FRAMES["2023-11"])}
    sources = [
        {"path": pack(tmp_path, "", FILES)},
        {"path": pack(tmp_path, ".zip", other), "prefix": "old."},
    ]
    vintages = published_vintages(panel(*sources), SERVICES)
    assert [vintage.label for vintage in vintages] == ["2023-12-15", "2023-12-31", "2024-02-29"]
    for vintage, label in zip(vintages, LABELS, strict=True):
        values = vintage.load().values
        assert list(values) == ["A", "B", "old.A", "old.B"]
        assert_frame_equal(values[["A", "B"]].dropna(), FRAMES[label])
        assert fetch(panel(*sources), SERVICES, vintage=vintage.label).values.equals(values)
    undated = {"path": sources[0]["path"] / "v/2023-11.csv", "prefix": "x"}
    assert published_vintages(panel(sources[0], undated), SERVICES) is None


def test_the_published_archive(data_dir):
    config = panel({"path": data_dir / "fred-md/vintages-2015-2026.tar.xz"})
    vintages = {vintage.label: vintage for vintage in published_vintages(config, SERVICES)}
    assert len(vintages) == 133
    assert vintages["2024-08"].load().values.count().sum() == 98_216

"""Published files against figures that were counted in them independently of these readers."""

import io
import tarfile

import numpy as np
import pandas as pd
import pytest

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.readers import read_bytes, read_file

# Series, first and last period, observations; then part of a name, a period and its value.
FIGURES = {
    "eurostat/irt_lt_mcby_m.tsv": (30, "1980-01", "2025-10", 11684, ".DE", "2020-04", -0.45),
    "eurostat/une_rt_m-labels.csv.gz": (
        70,
        "2000-01",
        "2025-06",
        20294,
        "force.Total.Germany",
        "2020-04",
        3.5,
    ),
    "eurostat/prc_hicp_midx-labels.csv.gz": (
        39,
        "1996-01",
        "2025-06",
        12584,
        "Germany",
        "2020-04",
        106.2,
    ),
    "eurostat/namq_10_gdp-labels.csv": (37, "2001Q1", "2025Q1", 3547, "Germany", "2020Q2", 95.961),
    "eurostat/prc_hicp_midx-codes.csv": (2, "2000-01", "2025-10", 619, ".DE", "2020-04", 106.2),
    "eurostat/nama_10r_2gdp-flags.tsv": (2, "2020", "2024", 7, "DE11", "2024", 153),
    "eurostat/ei_isen_m-legacy.tsv": (
        126,
        "2008-01",
        "2022-06",
        18190,
        "IS-CEL-GWH.AT",
        "2022-04",
        5254.954,
    ),
    "eurostat/namq_10_gdp-legacy.csv": (30, "2005Q1", "2016Q4", 1440, "Belgium", "2005Q1", 84546.2),
    "eurostat/une_rt_m-browser.xlsx": (33, "1990-01", "2024-11", 11699, "Belgium", "2024-10", 5.8),
    "eurostat/une_rt_m-ea21.json": (1, "2025-01", "2026-07", 19, "EA21", "2026-07", 6.4),
    "eurostat/ten-countries-2000-2015.csv.gz": (
        1018,
        "2000-04",
        "2015-12",
        110613,
        "DE.GDP",
        "2000Q2",
        652092.3,
    ),
    "fred-api/gdp-2024-10-30.json": (1, "1946Q1", "2024Q3", 311, "gdp", "2024Q3", 29349.924),
    "fred-api/gdp-2024-12-19.json": (1, "1946Q1", "2024Q3", 311, "gdp", "2024Q3", 29374.914),
    "fred-api/cpilfesl.json": (1, "1957-01", "2024-12", 816, "cpilfesl", "2024-12", 323.383),
    "fredgraph/old-header.csv": (2, "1947Q1", "2016Q1", 550, "CPIAUCSL", "1947Q1", 21.7),
    "fredgraph/new-header.csv": (2, "1999-12", "2025-11", 624, "FEDFUNDS", "2025-11", 3.88),
    "fredgraph/daily-empty-cell.csv": (
        1,
        "1962-01-02",
        "2026-09-08",
        12,
        "DGS10",
        "2026-09-08",
        4.8,
    ),
    "fred-qd/through-2025q2.csv": (245, "1959Q1", "2025Q2", 63055, "GDPC1", "2025Q2", 23770.976),
    "fred-md/2024-08.csv": (126, "1959-01", "2024-07", 98216, "RPI", "1959-01", 2583.56),
    "fred-md/2026-02-MD.xlsx": (126, "1959-01", "2026-01", 100439, "INDPRO", "2026-01", 102.3412),
    "ecb/icp-csvdata.csv": (1, "2025-01", "2025-12", 12, "ICP.M.U2", "2025-12", 1.9),
    "ecb/portal-wide-quarterly.csv": (31, "1999Q1", "2025Q2", 2925, "QSA.Q.N.AT", "1999Q1", 42.95),
    "ecb/oecd-sdmx-csv2.csv": (1, "2025-01", "2026-08", 20, "USA", "2025-03", 99.64484),
}


@pytest.mark.parametrize("file", FIGURES)
def test_figures(data_dir, file):
    *figures, part, period, value = FIGURES[file]
    reading = read_file(data_dir / file)
    assert [
        reading.n_series,
        str(reading.start),
        str(reading.end),
        reading.n_observations,
    ] == figures
    name = next(name for name in reading.series if part in name)
    frame = next(frame for frame in reading.series_by_frequency.values() if name in frame)
    assert frame.loc[pd.Period(period), name] == value
    assert [finding for finding in reading.findings if finding.warning] == []


def test_flags(data_dir):
    yields = read_file(data_dir / "eurostat/irt_lt_mcby_m.tsv")
    assert yields.flags["M.MCBY.EL", pd.Period("2015-07")] == "m"
    prices = read_file(data_dir / "ecb/icp-csvdata.csv")
    assert prices.flags["ICP.M.U2.N.000000.4.ANR", pd.Period("2025-06")] == "E"


def test_as_of(data_dir):
    reading = read_file(
        data_dir / "fred-api/gdp-all-vintages.json", ReadingSettings(as_of="2024-12-01")
    )
    assert reading.series_by_frequency["quarterly"].iloc[-1, 0] == 29354.321


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("queue-ticket.xml", "SUBMITTED, id f9044d49"),
        ("fault-413.xml", "error 413.*17348292 rows"),
        ("error-413.json", "EXTRACTION_TOO_BIG"),
        ("fault-100.xml", "error 100"),
    ],
)
def test_error_bodies(data_dir, file, message):
    with pytest.raises(PanelError, match=message):
        read_file(data_dir / "eurostat" / file)


@pytest.mark.slow
def test_every_fred_md_vintage_agrees_with_pandas(data_dir):
    labels = []
    with tarfile.open(data_dir / "fred-md/vintages-2015-2026.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            content = archive.extractfile(member).read()
            reading = read_bytes(content, member.name)
            expected = pd.read_csv(io.BytesIO(content), index_col=0, dtype=object).astype(float)
            expected = expected[expected.index.notna()]
            assert reading.codes == expected.iloc[0].to_dict()
            np.testing.assert_array_equal(reading.series_by_frequency["monthly"], expected[1:])
            assert [finding for finding in reading.findings if finding.warning] == []
            labels.append(reading.vintage)
    assert sorted(labels) == list(pd.period_range("2015-01", "2026-01", freq="M").astype(str))

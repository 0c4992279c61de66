"""A small panel, and ways to write and read it."""

import io

import numpy as np
import pandas as pd

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.readers import read_bytes


def make_panel(start="1998-01", n_periods=36, freq="M"):
    rng = np.random.default_rng(0)
    values = (rng.normal(size=(n_periods, 3)) * [1, 50, 3000] + [0, 100, 20000]).round(2)
    periods = pd.period_range(start, periods=n_periods, freq=freq)
    return pd.DataFrame(values, index=periods, columns=["rate", "prices", "output"])


PANEL = make_panel()
QUARTERS = make_panel("1998Q1", 20, "Q")


def wide(panel=PANEL, period=str, number=str, delimiter=",", corner="date"):
    rows = [[corner, *panel.columns]]
    rows += [
        [period(p), *map(number, row)]
        for p, row in zip(panel.index, panel.values.tolist(), strict=True)
    ]
    return "".join(delimiter.join(row) + "\n" for row in rows)


def read(content, name="panel.csv", **settings):
    content = content.encode() if isinstance(content, str) else content
    return read_bytes(content, name, ReadingSettings(**settings))


def values(reading):
    (frame,) = reading.series_by_frequency.values()
    return frame


def assert_reads_as(content, expected=PANEL, **settings):
    reading = read(content, **settings)
    pd.testing.assert_frame_equal(values(reading), expected, check_exact=True)
    assert [finding for finding in reading.findings if finding.warning] == []
    return reading


def finding(reading, kind):
    (found,) = (finding for finding in reading.findings if finding.kind == kind)
    return found


def workbook(**sheets):
    """Each sheet is a list of rows."""
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "mmm-yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()

import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.core.errors import PanelError
from prefect_factorwatch.readers import read_frame
from tests.readers.panels import PANEL, QUARTERS, assert_reads_as, read, values


def stata(panel, unit, version):
    file = io.BytesIO()
    frame = panel.to_timestamp().rename_axis("when").reset_index()
    labels = {"rate": "Policy rate"}
    frame.to_stata(file, convert_dates={"when": unit}, version=version, variable_labels=labels)
    return file.getvalue()


@pytest.mark.parametrize(
    ("panel", "unit", "version"), [(PANEL, "tm", 114), (PANEL, "td", 117), (QUARTERS, "tq", 118)]
)
def test_stata(panel, unit, version):
    reading = assert_reads_as(stata(panel, unit, version), panel)
    assert reading.descriptions == {"rate": "Policy rate"}


@pytest.mark.parametrize("version", [114, 118])
def test_a_cut_stata_file_is_refused(version):
    content = stata(PANEL, "tm", version)
    for length in range(20, len(content) - 100, 97):
        with pytest.raises(PanelError, match="Stata"):
            read(content[:length])


def test_stored_numbers_are_taken_as_they_are():
    frame = PANEL.assign(third=PANEL["rate"] / 3, exact=Decimal("1.234"), whole=np.arange(36) ** 2)
    for settings in (ReadingSettings(), ReadingSettings(decimal="comma", missing_values=["0.5"])):
        assert values(read_frame(frame, "a frame", settings)).equals(frame.astype(float))


def test_a_frame_with_a_row_of_codes_or_fractional_years():
    codes = pd.DataFrame([[1.0, 5.0, 2.0]], ["Transform:"], PANEL.columns)
    reading = read_frame(pd.concat([codes, PANEL.rename(index=str)]), "a frame")
    assert reading.codes == {"rate": 1, "prices": 5, "output": 2}
    assert values(read_frame(PANEL.set_axis(1998 + np.arange(36) / 12), "a frame")).equals(PANEL)


def test_the_origin_of_a_frame_changes_with_any_value():
    changed = PANEL.copy()
    changed.iloc[5, 1] += 1e-9
    assert read_frame(PANEL, "a frame").origins != read_frame(changed, "a frame").origins

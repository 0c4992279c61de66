import datetime

import pytest

from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.core.labels import check_label, label_date, label_in_name


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("2024-08.csv", "2024-08"),
        ("FRED-MD_2019m1.csv", "2019-01"),
        ("fred-md_2024m12.csv", "2024-12"),
        ("gdp-2024-08-15.json", "2024-08-15"),
        ("panel_20240815.csv.gz", "2024-08-15"),
        ("2026-rev-08-md.csv", "2026-08"),
        ("2026-02-MD.xlsx", "2026-02"),
        ("panel 2024Q2.csv", "2024-Q2"),
        ("2024.csv", "2024"),
        ("2023-01/current.csv", None),
        ("ten-countries-2000-2015.csv", None),
        ("vintages-2015-01-to-2024-12.zip", None),
        ("through-2025q2.csv", None),
        ("prices-2015.csv", None),
        ("2023-02-30.csv", None),
        ("une_rt_m__custom_14874053.xlsx", None),
    ],
)
def test_label_in_name(name, label):
    assert label_in_name(name) == label


def test_labels_have_one_spelling_and_a_date():
    assert check_label(" 2024q2") == "2024-Q2"
    dates = [label_date(label) for label in ("2024", "2024-Q2", "2024-08", "2024-08-15")]
    assert dates == [datetime.date(2024, *day) for day in ((1, 1), (4, 1), (8, 1), (8, 15))]


@pytest.mark.parametrize("text", ["latest", "2024-13", "2024-02-30", "2024-Q5", "24-08", ""])
def test_wrong_label(text):
    with pytest.raises(ConfigError, match="is not a vintage"):
        check_label(text)

from datetime import date

import pytest
from pydantic import ValidationError

from prefect_factorwatch.config.preparation import PreparationSettings


@pytest.mark.parametrize(
    ("key", "typed", "read"),
    [
        ("start", 1985, "1985"),
        ("start", date(1985, 3, 1), "1985-03-01"),
        ("end", "2024q2", "2024-Q2"),
        ("transform", "5", 5),
        ("transform", "None", "none"),
        ("codes", {"GDP": "5"}, {"GDP": 5}),
        ("exclude", "UNRATE", ("UNRATE",)),
        ("seasonal", False, "none"),
        ("seasonal", "AUTO", "auto"),
        ("seasonal", "CPI", ("CPI",)),
        ("outlier_iqr", False, "none"),
        ("outlier_iqr", 0, "none"),
        ("outlier_iqr", 4, 4.0),
    ],
)
def test_what_users_type_is_understood_and_survives_json(key, typed, read):
    settings = PreparationSettings(**{key: typed})
    assert getattr(settings, key) == read
    assert PreparationSettings.model_validate_json(settings.model_dump_json()) == settings


@pytest.mark.parametrize(
    ("keys", "remedy"),
    [
        ({"start": "2024-13"}, "2024-07"),
        ({"start": "2021", "end": "2020-Q4"}, "swap"),
        ({"transform": 10}, "auto, none or a code"),
        ({"transform": True}, "auto, none or a code"),
        ({"codes": {"GDP": 0}}, "from 1 to 9"),
        ({"exclude": [3]}, "list of series"),
        ({"outlier_iqr": -1}, '"none"'),
        ({"outlier_iqr": float("nan")}, '"none"'),
    ],
)
def test_a_wrong_value_gets_one_message_with_the_remedy(keys, remedy):
    with pytest.raises(ValidationError) as caught:
        PreparationSettings(**keys)
    (error,) = caught.value.errors()
    assert remedy in error["msg"]


def test_a_start_may_lie_within_the_end():
    assert PreparationSettings(start="2020-Q4", end=2020).end == "2020"

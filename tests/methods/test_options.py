import numpy as np
import pytest

from prefect_factorwatch import methods
from prefect_factorwatch.core.errors import ConfigError
from prefect_factorwatch.simulation import factor_panel


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spectrum": "periodgram"}, "spectrum cannot be 'periodgram'; did you mean 'periodogram'"),
        ({"window": "long"}, "window cannot be 'long'; expected a valid integer$"),
        ({"window": np.True_}, "window cannot be .*; expected a number"),
        ({"series_counts": "40"}, "series_counts cannot be '40'; expected a list of numbers"),
        ({"series_counts": []}, "series_counts must list at least one size"),
    ],
)
def test_a_wrong_option_says_what_is_expected(options, message):
    with pytest.raises(ConfigError, match=message):
        methods.hallin_liska(factor_panel(20, 40), **options)


def test_numbers_of_numpy_and_text_become_plain_ones():
    count = methods.hallin_liska(
        data=factor_panel(20, 40), window=np.int64(4), series_counts=np.r_[16, 18], shuffle="false"
    )
    settings = [count.settings[name] for name in ("window", "series_counts", "shuffle")]
    assert repr(settings) == "[4, [16, 18], False]"

"""Numbers as they are written for a reader."""

import math


def rounded(value: float, error: float) -> str:
    """Round to the place of the error's third digit, so that small moves still show.

    Examples
    --------
    >>> rounded(0.0051234, 0.0023), rounded(1234.5, 150), rounded(-0.00001, 2)
    ('0.00512', '1,234', '0.00')
    """
    places = max(0, 2 - math.floor(math.log10(error))) if error else 2
    return f"{value:z,.{places}f}"

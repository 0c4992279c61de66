"""A column of periods, read by the one convention that suits all of it."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from prefect_factorwatch.config.reading import ReadingSettings, setting
from prefect_factorwatch.core.arrays import Integers, Mask
from prefect_factorwatch.core.spellings import (
    CERTAIN,
    DAILY,
    Parts,
    Spelling,
    read_spelling,
)
from prefect_factorwatch.readers.days import frequency_by_gaps, ordinals
from prefect_factorwatch.readers.grid import quote

# Where two suit a column equally, the earlier one is the more usual.
_CONVENTIONS = (
    "fiscal",
    "mdy",
    "dmy",
    "month",
    "ymd",
    "quarter",
    "hundredths",
    "fraction",
    "serial",
)
# Densities. A wrong convention leaves most periods out, and the right one hardly any.
SPARSE, _DENSE = 0.3, 0.8
# A convention that fills its periods may fail on up to a tenth of the texts, which are then typos.
_SHARE_WITHOUT_TYPOS = 0.9
# Two-digit years rarely come first, so that reading must fit better than its rivals.
_WEIGHT_OF_YEAR_FIRST = 0.9
_NOT_A_PERIOD = Parts(-1, 1970)
_LATE_IN_UTC = re.compile(r"[T ]2[1-3]:00:00(\.0+)?(Z|\+00(:?00)?)$")


@dataclass(frozen=True)
class Periods:
    """Distinct texts as periods.

    Attributes
    ----------
    days
        The first day of each period.
    spelled
        The frequency that each text states, or -1 where it is no period.
    numbers
        The distinct periods, numbered at the frequency that their gaps suggest.
    doubt
        The text that stays ambiguous, by its position, and the message for it.
    """

    days: Integers
    spelled: Integers
    numbers: Integers
    frequency: int
    convention: str
    century: int | None = None
    doubt: tuple[int, str] | None = None

    @property
    def known(self) -> Mask:
        return self.spelled >= 0

    @property
    def density(self) -> float:
        """The share of periods that are present, leaving aside the two ends, which may be typos."""
        inner = self.numbers[1:-1] if len(self.numbers) > 7 else self.numbers
        return len(inner) / (np.ptp(inner) + 1) if len(inner) else 0.0

    @property
    def how(self) -> dict[str, str]:
        day_first = {"dmy": {"day_first": "true"}, "mdy": {"day_first": "false"}}
        century = {"century": str(self.century)} if self.century else {}
        return day_first.get(self.convention, {}) | century


def read_periods(texts: Sequence[str], settings: ReadingSettings) -> Periods:
    spellings = [read_spelling(text) for text in texts]
    options = [_apply(spellings, c, settings) for c in _open_conventions(spellings, settings)]
    options.sort(key=lambda option: (-option.known.sum(), -_fitness(option)))
    best = options[0]
    # One typo such as 13/1/2020 must not turn a monthly column into twelve days of each January.
    for option in options[1:]:
        if (
            best.density < SPARSE
            and option.density > _DENSE
            and option.known.sum() >= _SHARE_WITHOUT_TYPOS * best.known.sum()
        ):
            best = option
    best = replace(best, doubt=_doubt(best, options, texts, settings))
    if texts and _LATE_IN_UTC.search(texts[-1]) and _are_month_ends(best.days[best.known]):
        return replace(best, days=best.days + 1)  # Midnight of the first, east of Greenwich.
    return best


def _open_conventions(spellings: list[Spelling | None], settings: ReadingSettings) -> list[str]:
    used = {c for s in spellings if s and CERTAIN not in s.meanings for c in s.meanings}
    if settings.day_first is not None and used & {"dmy", "mdy"}:
        return ["dmy" if settings.day_first else "mdy"]
    # 2000-01 is a fiscal year only among others such as 2001-02.
    if sum("fiscal" in s.meanings for s in spellings if s) <= max(1, sum(map(bool, spellings)) / 2):
        used.discard("fiscal")
    if settings.source_frequency == "monthly":
        used.discard("quarter")
    if settings.source_frequency == "quarterly" and {"quarter", "month"} <= used:
        months = {s.meanings["month"].month for s in spellings if s and "month" in s.meanings}
        used -= {"month", "hundredths", "fraction"} if max(months) <= 4 else set()
    return [convention for convention in _CONVENTIONS if convention in used] or [CERTAIN]


def _apply(spellings: list[Spelling | None], convention: str, settings: ReadingSettings) -> Periods:
    parts = [
        s.meanings.get(convention) or s.meanings.get(CERTAIN, _NOT_A_PERIOD) if s else _NOT_A_PERIOD
        for s in spellings
    ]
    spelled, years, months, days = np.array(parts, dtype=np.int64).reshape(-1, 4).T
    century = None
    if (short := years < 100).any():
        years[short] = _full_years(years[short], settings.century)
        century = int(years[short].min()) // 100 * 100
    first_days = ((years - 1970) * 12 + months - 1).astype("datetime64[M]").astype("datetime64[D]")
    days = first_days.astype(np.int64) + days - 1
    distinct = np.unique(days[spelled >= 0])
    gaps = np.diff(distinct)
    frequency = max(int(frequency_by_gaps(gaps, np.zeros_like(gaps), 1)[0]), DAILY)
    numbers = np.unique(ordinals(distinct, frequency))
    return Periods(days, spelled, numbers, frequency, convention, century)


def _full_years(short: Integers, century: int | None) -> Integers:
    """The years run on from the widest gap among them, and start as late as today allows."""
    distinct = np.unique(short)
    first = distinct[np.diff(distinct, prepend=distinct[-1] - 100).argmax()]
    since_first = (short - first) % 100
    if century is None:
        century = (datetime.date.today().year - first) // 100 * 100
    years: Integers = century + first + since_first
    return years


def _fitness(periods: Periods) -> float:
    """A wrong convention leaves holes, or gives two texts the same period."""
    fitness = periods.density * len(periods.numbers)
    return fitness * (_WEIGHT_OF_YEAR_FIRST if periods.convention == "ymd" else 1)


def _doubt(
    best: Periods, options: list[Periods], texts: Sequence[str], settings: ReadingSettings
) -> tuple[int, str] | None:
    by_convention = {option.convention: option for option in options}
    rival = by_convention.get({"dmy": "mdy", "mdy": "dmy"}.get(best.convention, "none"))
    if (
        rival is not None
        and rival.known.sum() == best.known.sum()
        and (rival.frequency != best.frequency or not np.array_equal(rival.numbers, best.numbers))
        and (differ := np.flatnonzero(rival.days != best.days)).size
        and (best.density < 0.5 or best.density < 1.5 * rival.density)
    ):
        return int(differ[0]), (
            f"{quote(texts[differ[0]])} may have its day or its month first, and the other dates "
            f"do not tell; set {setting('day_first')} to true or false"
        )
    if best.century == 2000 and not settings.century:
        last = int(best.days.argmax())
        if (year := 1970 + best.days[last] // 365.25) > datetime.date.today().year + 10:
            return last, (
                f"{quote(texts[last])} may be in {year:.0f} or in {year - 100:.0f}; "
                f"set {setting('century')} to that of the first period, 1900 or 2000"
            )
    return None


def _are_month_ends(days: Integers) -> bool:
    following = (days + 1).astype("datetime64[D]")
    return bool((following == following.astype("datetime64[M]")).all())

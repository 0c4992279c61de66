"""The ways in which a period can be written, in a file or in a setting, and what each may mean."""

import calendar
import datetime
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

# Frequencies by rank, fastest first. A date has the rank of a day until its neighbours say more.
DAILY, WEEKLY, MONTHLY, QUARTERLY, ANNUAL = range(5)
MONTHS_IN_PERIOD = {MONTHLY: 1, QUARTERLY: 3, ANNUAL: 12}
CERTAIN = ""

_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, 5, None)
    if name[:length] != "jui"
}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_QUARTER_WORDS = {"q", "t", "k", "kw", "qtr", "quarter", "quartal", "trim", "trimestre", "vj"}
_FILLERS = {"st", "nd", "rd", "th", "er", "e", "o", "de", "of", "年", "日"}
_TIME = re.compile(r"[t ]\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|[+-]\d\d(:?\d\d)?)?$")
_NOTE = re.compile(r"(?<=.{4})( ?\[\w+\]| ?\([a-z]\)| ?\*+| [pre])$")
# R puts an X before a header that begins with a digit.
_YEAR_MARK = re.compile(r"^(x|y|yr)_? ?(?=\d{4})|(?<=^\d{4})-?a1?$")
_SERIAL_ZERO = datetime.date(1899, 12, 30)


class Parts(NamedTuple):
    """The start of a period. A year below 100 still lacks its century."""

    frequency: int
    year: int
    month: int = 1
    day: int = 1

    @property
    def first_day(self) -> datetime.date:
        return datetime.date(self.year, self.month, self.day)

    @property
    def last_day(self) -> datetime.date:
        if self.frequency < MONTHLY:
            return self.first_day
        month = self.month + MONTHS_IN_PERIOD[self.frequency] - 1
        return datetime.date(self.year, month, calendar.monthrange(self.year, month)[1])

    def __str__(self) -> str:
        """The spelling that we write: 2024-07-31, 2024-07, 2024-Q3 or 2024."""
        if self.frequency == QUARTERLY:
            return f"{self.year}-Q{(self.month + 2) // 3}"
        return self.first_day.isoformat()[: {ANNUAL: 4, MONTHLY: 7}.get(self.frequency)]


class Spelling(NamedTuple):
    """What a text means under each convention, or under `CERTAIN` if there is no choice.

    A spelling `is_number` if it could as well be a value, as 2024 or 45292 could.
    """

    meanings: dict[str, Parts]
    is_number: bool = False


@lru_cache(maxsize=50_000)
def read_spelling(text: str) -> Spelling | None:
    if len(text) > 60:
        return None
    text = _YEAR_MARK.sub("", plain := _plain(text))
    if number := re.fullmatch(r"(\d+)(?:[.,](\d+))?", text):
        meanings = _number(number[1], number[2] or "")
    else:
        text = _NOTE.sub("", _TIME.sub("", text))
        # pandas writes a week as its first and last day.
        text = re.sub(r"^\d{4}-\d\d-\d\d/(?=\d{4}-\d\d-\d\d$)", "", text)
        meanings = {} if text.startswith(("-", "+")) else _words(_tokens(text))
    valid = {convention: parts for convention, parts in meanings.items() if _exists(parts)}
    return Spelling(valid, number is not None and text == plain) if valid else None


def lone_period(text: str) -> Parts | None:
    """A period that has no neighbours to settle its meaning, as in a setting or a label.

    >>> [str(lone_period(text)) for text in ("2024m7", "Q3 2024", "2024:3", "Jul-24")]
    ['2024-07', '2024-Q3', 'None', 'None']
    """
    meanings = spelling.meanings if (spelling := read_spelling(text)) else {}
    # With a hyphen, 2024-3 is March. With a point or a colon it is as often the third quarter.
    parts = meanings.get(CERTAIN) or (meanings.get("month") if "-" in text else None)
    return parts if parts and parts.year >= 100 and parts.frequency != WEEKLY else None


def part_of_year(text: str) -> str | None:
    """A month or a quarter without its year, such as "Feb" or "Q2", as M2 or Q2."""
    match _tokens(_plain(text)):
        case [name] if name in _MONTHS:
            return f"M{_MONTHS[name]}"
        case [numeral] if numeral in _ROMAN:
            return f"Q{_ROMAN[numeral]}"
        case ["m", month] if month.isdecimal() and len(month) < 3:
            return f"M{int(month)}"
        case [_, _] as pair:
            number, word = sorted(pair)
            if word in _QUARTER_WORDS and number.lstrip("0") in tuple("1234"):
                return f"Q{int(number)}"
    return None


def _plain(text: str) -> str:
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.rstrip("⁰¹²³⁴⁵⁶⁷⁸⁹⁾"))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return text.strip().strip("=\"'").lower()


def _tokens(text: str) -> list[str]:
    tokens = re.findall(r"\d+|[^\W\d_]+", text)
    return [token.replace("月", "m") for token in tokens if token not in _FILLERS]


def _number(whole: str, fraction: str) -> dict[str, Parts]:
    if len(whole) == 4:
        year, share = int(whole), float(f"0.{fraction}0")
        # R and MATLAB write February as 2024.083; a spreadsheet shortens 2024.10 to 2024.1.
        meanings = {"fraction": Parts(MONTHLY, year, int(share * 12 + 0.06) + 1)}
        if not share:
            return {CERTAIN: Parts(ANNUAL, year), **meanings} if year >= 1000 else {}
        if len(fraction) <= 2:
            meanings |= _year_and_number(whole, fraction)
            meanings["hundredths"] = Parts(MONTHLY, year, round(share * 100))
        return meanings if year >= 1000 else {}
    if len(whole) <= 2 and len(fraction) == 4 and "1600" <= fraction < "2600":
        return _year_and_number(fraction, whole)
    meanings = {}
    if len(whole) == 5 and whole[0] != "0":
        meanings["serial"] = _day(_SERIAL_ZERO + datetime.timedelta(int(whole)))
    if fraction.strip("0"):
        return meanings
    if len(whole) in (5, 6) and "1600" <= whole < "2600":
        return meanings | _year_and_number(whole[:4], whole[4:], months=len(whole) == 6)
    if len(whole) == 6 and "650000" < whole < "800000":  # MATLAB counts days from the year 0.
        return {"serial": _day(datetime.date.fromordinal(int(whole) - 366))}
    if len(whole) == 8 and "1600" <= whole < "2600":
        return {CERTAIN: Parts(DAILY, int(whole[:4]), int(whole[4:6]), int(whole[6:]))}
    return meanings


def _words(tokens: list[str]) -> dict[str, Parts]:
    numbers = [token for token in tokens if token.isdecimal()]
    words = [token for token in tokens if not token.isdecimal()]
    if any(len(number) not in (1, 2, 4) or number[:2] == "00" != number for number in numbers):
        return {}
    if not words:
        return _digits_only(numbers)
    if words == ["m", "d"] or (words == ["m"] and len(numbers) == 3):
        return _digits_only(numbers) if len(numbers) == 3 else {}
    if len(words) == 2 and words[0] in _ROMAN and words[1] in _QUARTER_WORDS:
        words = words[:1]
    if len(words) > 1 or not numbers or max(map(len, numbers)) < 2:
        return {}
    if words[0] in _MONTHS:
        return _with_month_name(_MONTHS[words[0]], numbers)
    if words[0] in _ROMAN and len(numbers) == 1:
        return {CERTAIN: _quarter(numbers[0], _ROMAN[words[0]])}
    if len(numbers) != 2:
        return {}
    year_is_last = len(numbers[1]) > len(numbers[0]) or tokens[0] == words[0]
    year, number = numbers[::-1] if year_is_last else numbers
    if words[0] in _QUARTER_WORDS:
        return {CERTAIN: _quarter(year, int(number))}
    if words[0] == "m":
        return {CERTAIN: Parts(MONTHLY, int(year), int(number))}
    return _week(int(year), int(number)) if words[0] == "w" and len(year) == 4 else {}


def _digits_only(numbers: list[str]) -> dict[str, Parts]:
    values = list(map(int, numbers))
    match [len(number) for number in numbers]:
        case [4]:
            return {CERTAIN: Parts(ANNUAL, values[0])}
        case [4, 2 | 4] if values[1] in (values[0] + 1, (values[0] + 1) % 100):
            return {"fiscal": Parts(ANNUAL, values[0]), **_year_and_number(numbers[0], numbers[1])}
        case [4, 1 | 2]:
            return _year_and_number(numbers[0], numbers[1])
        case [1 | 2, 4]:
            return _year_and_number(numbers[1], numbers[0])
        case [1 | 2, 2] | [2, 1]:
            first, second = values
            return {"month": Parts(MONTHLY, second, first), "ymd": Parts(MONTHLY, first, second)}
        case [4, 1 | 2, 1 | 2]:
            return {CERTAIN: Parts(DAILY, *values)}
        case [1 | 2, 1 | 2, 2 | 4]:
            first, second, last = values
            meanings = {
                "mdy": Parts(DAILY, last, first, second),
                "dmy": Parts(DAILY, last, second, first),
            }
            return meanings | ({"ymd": Parts(DAILY, *values)} if len(numbers[0]) == 2 else {})
    return {}


def _with_month_name(month: int, numbers: list[str]) -> dict[str, Parts]:
    if len(numbers) == 1:
        return {CERTAIN: Parts(MONTHLY, int(numbers[0]), month)}
    if len(numbers) > 2:
        return {}
    year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return {CERTAIN: Parts(DAILY, int(year), month, int(day))}


def _year_and_number(year: str, number: str, months: bool = True) -> dict[str, Parts]:
    meanings = {"quarter": _quarter(year, int(number))}
    return meanings | ({"month": Parts(MONTHLY, int(year), int(number))} if months else {})


def _quarter(year: str, number: int) -> Parts:
    return Parts(QUARTERLY, int(year), 3 * number - 2)


def _week(year: int, number: int) -> dict[str, Parts]:
    try:
        return {CERTAIN: _day(datetime.date.fromisocalendar(year, number, 7), WEEKLY)}
    except ValueError:
        return {}


def _day(date: datetime.date, frequency: int = DAILY) -> Parts:
    return Parts(frequency, date.year, date.month, date.day)


def _exists(parts: Parts) -> bool:
    try:
        datetime.date(parts.year + 2000 * (parts.year < 100), parts.month, parts.day)
    except ValueError:
        return False
    return not 100 <= parts.year < 1000

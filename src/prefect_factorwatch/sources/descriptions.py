"""Readable names for series: those of the built-in panels, and the user's."""

import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files

from prefect_factorwatch.core.findings import Finding, name_some

# A mnemonic such as AAA or INVEST may mean something else in a user's own data, but hardly three.
_FEWEST_TO_TELL = 3


def known_descriptions(names: Sequence[str], from_fred: bool = False) -> dict[str, str]:
    """Our descriptions of those among these series that are FRED's, Eurostat's or the ECB's."""
    of_fred = {name: text for name in names if (text := _known()["fred"].get(name.upper()))}
    of_keys = {name: text for name in names if (text := _of_key(name.upper()))}
    return of_keys | (of_fred if from_fred or len(of_fred) >= _FEWEST_TO_TELL else {})


def _of_key(name: str) -> str | None:
    """Eurostat's keys end with the country."""
    subject, _, area = name.rpartition(".")
    if text := _known()["sdmx"].get(subject):
        return f"{text}, {_known()['areas'].get(area, area)}"
    return _known()["sdmx"].get(name)


def configured_descriptions(
    descriptions: Mapping[str, str], names: Sequence[str]
) -> tuple[dict[str, str], list[Finding]]:
    """The user's descriptions by series, whose names may be written in any case."""
    spelled = {name.lower(): name for name in names} | {name: name for name in names}
    found = {key: spelled.get(key) or spelled.get(key.lower()) for key in descriptions}
    unmatched = [key for key, name in found.items() if not name]
    message = f"No series matches {name_some(unmatched)} in `descriptions`; check the spelling."
    finding = Finding("unmatched-descriptions", message, count=len(unmatched), warning=True)
    described = {name: " ".join(descriptions[key].split()) for key, name in found.items() if name}
    return described, [finding] if unmatched else []


@cache
def _known() -> dict[str, dict[str, str]]:
    text = files("prefect_factorwatch.sources").joinpath("descriptions.toml").read_text("utf-8")
    return {
        title: {name.upper(): description for name, description in table.items()}
        for title, table in tomllib.loads(text).items()
    }

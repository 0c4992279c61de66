"""Readable names for series: those of FRED-MD and FRED-QD, and the user's."""

import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files

from prefect_factorwatch.core.findings import Finding, name_some

# Short mnemonics such as AAA, GS1 and INVEST may mean something else in a user's own data.
_LONGEST_CHANCE_MATCH = 6


def known_descriptions(names: Sequence[str]) -> dict[str, str]:
    """The descriptions of FRED's series, if that is what most of these are."""
    known = {name: text for name in names if (text := _of_fred().get(name.upper()))}
    is_proven = any(len(name) > _LONGEST_CHANCE_MATCH or not name.isalpha() for name in known)
    return known if is_proven and 2 * len(known) > len(names) else {}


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
def _of_fred() -> dict[str, str]:
    text = files("prefect_factorwatch.sources").joinpath("descriptions.toml").read_text("utf-8")
    return {name.upper(): description for name, description in tomllib.loads(text).items()}

"""The words for a factor: the group that has most of it, or the series that lead it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Self

import pandas as pd

# A group names a factor if it has most of its squared loadings. The name then holds down to half
# of that, so that it does not flicker; a series' name holds down to half of the largest loading.
_SHARE_TO_NAME = 0.5
_PART_TO_KEEP = 0.5


@dataclass(frozen=True)
class Portrait:
    """What a factor can be named after: its groups' shares, and its leaders with their groups."""

    shares: Mapping[str, float]
    leaders: Sequence[tuple[str, str | None]]

    @classmethod
    def of(
        cls,
        loadings: "pd.Series[float]",
        groups: Mapping[str, str],
        descriptions: Mapping[str, str],
    ) -> Self:
        pairs = list(zip(map(str, loadings.index), loadings.tolist(), strict=True))
        total = float((loadings**2).sum())
        shares: dict[str, float] = {}
        for series, loading in pairs:
            if group := groups.get(series):
                shares[group] = shares.get(group, 0.0) + loading**2 / total
        least = _PART_TO_KEEP * loadings.max()
        leaders = sorted((-loading, series) for series, loading in pairs if loading >= least)
        return cls(
            shares, [(descriptions.get(name) or name, groups.get(name)) for _, name in leaders]
        )

    @property
    def group(self) -> str | None:
        return next((name for name, share in self.shares.items() if share > _SHARE_TO_NAME), None)

    def answers_to(self, name: str) -> bool:
        """Whether a name that the factor had is still true of it."""
        least = _PART_TO_KEEP * _SHARE_TO_NAME
        groups = [group for group, share in self.shares.items() if share > least]
        return any(name in self._names_after(group) for group in [None, *groups]) or name in groups

    def labels(self, *, shared_group: bool) -> Iterator[str]:
        """Names without end, the best first."""
        if self.group and not shared_group:
            yield self.group
        yield from self._names_after(self.group)
        yield from self._names_after(None)
        yield from (f"Factor {number}" for number in count(1))

    def _names_after(self, group: str | None) -> list[str]:
        if group is None:
            return [leader for leader, _ in self.leaders]
        return [f"{group} ({leader})" for leader, its_group in self.leaders if its_group == group]


def distinct_names(portraits: Sequence[Portrait], kept: Mapping[int, str]) -> list[str]:
    """A name for each factor. `kept` holds those that are settled, by position."""
    names = dict(kept)
    groups = [portrait.group for portrait in portraits]
    for position, portrait in enumerate(portraits):
        if position not in names:
            labels = portrait.labels(shared_group=groups.count(portrait.group) > 1)
            names[position] = next(label for label in labels if label not in names.values())
    return [names[position] for position in range(len(portraits))]

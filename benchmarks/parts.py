"""The command line of a benchmark that comes in parts."""

import argparse
from collections.abc import Callable, Mapping


def run_parts(parts: Mapping[str, Callable[[int], None]], title: str, replications: int) -> None:
    """Run the parts that the command line names, or all, each with the number of replications."""
    parser = argparse.ArgumentParser(description=title)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(parts)}")
    parser.add_argument("--replications", type=int, default=replications)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no part named {', '.join(sorted(unknown))}")
    for name in arguments.parts or parts:
        print(f"\n## {name}\n")
        parts[name](arguments.replications)

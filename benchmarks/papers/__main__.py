"""Rerun the papers' tables on all cores, and print them as Markdown."""

import argparse

from benchmarks.papers import bands, breaks, dynamic, ghs, kapetanios, static

TABLES = {
    name: table
    for module in (static, ghs, kapetanios, dynamic, bands, breaks)
    for name, table in module.TABLES.items()
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.papers", description=__doc__)
    parser.add_argument(
        "tables", nargs="*", metavar="TABLE", help=f"of {', '.join(TABLES)}; all by default"
    )
    parser.add_argument("--replications", type=int, metavar="N", help="instead of each table's own")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.tables if name not in TABLES]:
        parser.error(f"there is no table {unknown[0]!r}; choose from {', '.join(TABLES)}")
    if arguments.replications is not None and arguments.replications < 1:
        parser.error("--replications must be at least 1")
    for name in arguments.tables or TABLES:
        print(f"## {name}\n\n{TABLES[name](arguments.replications)}\n", flush=True)


if __name__ == "__main__":
    main()

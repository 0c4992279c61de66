"""Stored results as people read them, and as JSON."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from prefect_factorwatch.cli.output import heading, print_table, say
from prefect_factorwatch.core.rounding import rounded

Row = Mapping[str, Any]

_OF_EACH_POINT = ["r_range", "q_range", "r_at_bound", "q_at_bound", "nowcasts"]
_OF_EACH_POINT += ["pinned_r", "pinned_q"]


def status_json(row: Row) -> dict[str, Any]:
    """A panel's newest point, with the served counts as r and q."""
    copied = ["sample_end", "estimated_r", "estimated_q", "agreement_r", "agreement_q"]
    copied += ["r_since", "q_since", "pending_r", "pending_r_points", "pending_q"]
    copied += ["pending_q_points", "drift_score", "checked_at", "established_r", "established_q"]
    return {
        "panel": row["panel"],
        "vintage": row["vintage"],
        "r": row["served_r"],
        "q": row["served_q"],
        **{key: row[key] for key in [*copied, *_OF_EACH_POINT]},
    }


def history_json(row: Row) -> dict[str, Any]:
    """A point, with its own counts as r and q."""
    copied = ["counts", "pseudo_real_time", "established_r", "established_q", "agreement_r"]
    copied += ["agreement_q", "n_series", "n_periods", "rotation", "drift_score"]
    return {
        "vintage": row["vintage"],
        "sample_end": row["sample_end"],
        "r": row["estimated_r"],
        "q": row["estimated_q"],
        **{key: row[key] for key in [*copied, *_OF_EACH_POINT]},
    }


def alert_json(row: Row) -> dict[str, Any]:
    keys = ["id", "panel", "kind", "vintage", "sample_end", "message", "state", "resolved_in"]
    return {key: row[key] for key in [*keys, "details", "undelivered"]}


def served_counts(row: Row) -> str:
    """Such as "r = 6, q = 3"."""
    return ", ".join(f"{key} = {n}" for key in "rq" if (n := row[f"served_{key}"]) is not None)


def remarks(row: Row, *, with_ranges: bool = True) -> str:
    """What qualifies a point's counts, such as "r in 5 to 7; r = 7 pending, 2 of 3"."""
    notes = []
    for target in "rq":
        established, pinned = row[f"established_{target}"], row[f"pinned_{target}"]
        if pinned is not None:
            differs = established not in (None, pinned)
            notes.append(f"{target} pinned" + (f", the data give {established}" if differs else ""))
        if with_ranges and (span := _span(row, target)):
            notes.append(f"{target} in {span}")
        if row[f"{target}_at_bound"]:
            notes.append(f"{target} at its bound")
        if (count := row[f"pending_{target}"]) is not None:
            lasted = f"{row[f'pending_{target}_points']} of {row['persistence']}"
            notes.append(f"{target} = {count} pending, {lasted}")
    return "; ".join(notes)


def _span(row: Row, target: str) -> str | None:
    low, high = row[f"{target}_range"] or (0, 0)
    return f"{low} to {high}" if low < high else None


def _own_count(row: Row, target: str) -> str | int | None:
    count, span = row[f"estimated_{target}"], _span(row, target)
    return f"{count} ({span})" if span else count


def _score(row: Row) -> str | None:
    return None if row["drift_score"] is None else f"{row['drift_score']:z.1f}"


def print_status(rows: Sequence[Row], open_alerts: Mapping[str, int]) -> None:
    print_table(
        ["panel", "vintage", "data to", "r", "q", "drift", "open alerts", "checked", "remarks"],
        [
            [
                *(row[key] for key in ("panel", "vintage", "sample_end", "served_r", "served_q")),
                _score(row),
                open_alerts.get(row["panel"], 0),
                row["checked_at"].date(),
                remarks(row),
            ]
            for row in rows
        ],
    )
    for row in rows:
        print_nowcasts(row["nowcasts"], f"{row['panel']}: ")


def print_nowcasts(nowcasts: Iterable[Row], prefix: str = "") -> None:
    for each in nowcasts:
        error = each["standard_error"]
        say(
            f"{prefix}Nowcast of {each['target']} for {each['period']}, with r = {each['r']}: "
            f"{rounded(each['value'], error)} (standard error {rounded(error, error)})."
        )


def print_history(rows: Sequence[Row]) -> None:
    print_table(
        [
            "vintage",
            "data to",
            "series",
            "r",
            "q",
            "established r, q",
            "drift",
            "rotation",
            "remarks",
        ],
        [
            [
                "(pseudo)" if row["pseudo_real_time"] else row["vintage"],
                *(row["sample_end"], row["n_series"], _own_count(row, "r"), _own_count(row, "q")),
                ", ".join(
                    str(row[key])
                    for key in ("established_r", "established_q")
                    if row[key] is not None
                ),
                _score(row),
                None if row["rotation"] is None else f"{row['rotation']:.0f}°",
                remarks(row, with_ranges=False),
            ]
            for row in rows
        ],
    )


def print_alerts(rows: Sequence[Row]) -> None:
    for row in rows:
        when = f"vintage {row['vintage']}" if row["vintage"] else row["raised_at"].date()
        when = f"{when}, data to {row['sample_end']}" if row["sample_end"] else when
        heading(f"{row['panel']}: {row['kind']} ({when}), {row['state']}, id {row['id']}")
        say(row["message"])
        if row["superseded"]:
            say("The history has changed since, and this no longer follows from it.")
        if row["undelivered"]:
            say(f"Not yet delivered to {', '.join(row['undelivered'])}.", "yellow")

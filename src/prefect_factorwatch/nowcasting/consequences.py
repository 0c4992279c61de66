"""What a change of the count does to the nowcasts, for the reader of an alert."""

from typing import Any

import pandas as pd

from prefect_factorwatch.core.findings import counted
from prefect_factorwatch.core.rounding import rounded
from prefect_factorwatch.nowcasting.reference import AUTOREGRESSION
from prefect_factorwatch.nowcasting.scoring import MIN_PERIODS, History, months_left, track_record

# A message tells of this many targets, so that chat services take it. The details hold all.
_TARGETS_TOLD = 2


def consequence(history: History, old_r: int, new_r: int) -> tuple[str, list[dict[str, Any]]]:
    """How far each target's next nowcast moves from `old_r` to `new_r`, and how each has done.

    Parameters
    ----------
    history
        The points up to that of the alert, which is the last.

    Returns
    -------
    The sentences, and an entry of plain values for each target that the last point nowcasts with
    both counts. Without such a target both are empty.
    """
    if not history:
        return "", []
    vintage, newest = history[-1]
    record = track_record(history, old_r)
    record = record[(record["r"] == new_r) & ~record["wild"]]
    details = []
    for target, table in newest.table.groupby("target", sort=False):
        period = table["period"].min()
        by_r = table[table["period"] == period].set_index("r")
        if old_r not in by_r.index or new_r not in by_r.index:
            continue
        like = (record["target"] == target) & (
            record["months_left"] == months_left(vintage, period)
        )
        details.append(
            {
                "target": target,
                "period": period,
                "old_value": float(by_r["value"][old_r]),
                "new_value": float(by_r["value"][new_r]),
                "standard_error": float(by_r["standard_error"][old_r]),
                **_comparison(record[like]),
            }
        )
    old, new = _model(old_r), _model(new_r)
    told = [f"{_move(each, old, new)} {_past(each, old, new)}" for each in details[:_TARGETS_TOLD]]
    if untold := len(details) - len(told):
        told.append(f"The alert's details cover {counted(untold, 'more target')}.")
    return " ".join(told), details


def _comparison(record: pd.DataFrame) -> dict[str, Any]:
    row = record.to_dict("records")[0] if len(record) else {}
    verdict = row.get("verdict", "untested")
    return {
        "n_periods": row.get("n_periods", 0),
        "old_rmse": row.get("served_rmse"),
        "new_rmse": row.get("rmse"),
        "p_value": None if verdict in ("untested", "served") else row["p_value"],
        "verdict": verdict,
    }


def _model(r: int) -> str:
    return "the autoregression" if r == AUTOREGRESSION else counted(r, "factor")


def _move(entry: dict[str, Any], old: str, new: str) -> str:
    before, after, error = entry["old_value"], entry["new_value"], entry["standard_error"]
    size = ""
    if error:
        errors = abs(after - before) / error
        size = f", by {f'{errors:.1f}' if errors >= 0.1 else 'less than 0.1'} standard errors"
    return (
        f"With {new} in place of {old}, the nowcast of {entry['target']} for {entry['period']} "
        f"moves from {rounded(before, error)} to {rounded(after, error)}{size}."
    )


def _past(entry: dict[str, Any], old: str, new: str) -> str:
    if entry["p_value"] is None:
        return (
            f"A test of which does better needs {MIN_PERIODS} past nowcasts made at this distance "
            f"from the period's end, and the track record has {entry['n_periods'] or 'none'}."
        )
    verdict = {
        "noise": "The difference may be noise",
        "better": f"It has done better with {new}, beyond noise",
        "worse": f"It has done better with {old}, beyond noise",
    }[entry["verdict"]]
    before, after = (rounded(entry[key], entry["old_rmse"]) for key in ("old_rmse", "new_rmse"))
    p_value = f"p = {entry['p_value']:.2f}" if entry["p_value"] >= 0.01 else "p < 0.01"
    return (
        f"Over {entry['n_periods']} past releases, its root mean squared error was {before} with "
        f"{old} and {after} with {new}. {verdict} ({p_value})."
    )

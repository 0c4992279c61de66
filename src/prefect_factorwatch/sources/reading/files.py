"""The way in: a path, bytes or a table becomes a Reading."""

import hashlib
import io
from pathlib import Path

import pandas as pd

from prefect_factorwatch.config.reading import ReadingSettings
from prefect_factorwatch.raw_panel import Origin
from prefect_factorwatch.sources.reading.reading import Reading
from prefect_factorwatch.text import decode
from prefect_factorwatch.vintages import label_in_name

_GUESS = ReadingSettings()


def read_file(path: str | Path, settings: ReadingSettings = _GUESS) -> Reading:
    return read_bytes(Path(path).read_bytes(), str(path), settings)


def read_bytes(content: bytes, name: str, settings: ReadingSettings = _GUESS) -> Reading:
    text = decode(content, name, settings.encoding)
    frame = pd.read_csv(io.StringIO(text), float_precision="round_trip")
    return _read_wide(frame, name, (Origin(name, hashlib.sha256(content).hexdigest()),))


def read_frame(frame: pd.DataFrame, name: str, settings: ReadingSettings = _GUESS) -> Reading:
    return _read_wide(frame, name, ())


def _read_wide(frame: pd.DataFrame, name: str, origins: tuple[Origin, ...]) -> Reading:
    frame = frame.dropna(how="all").set_index(frame.columns[0])
    labels = frame.index.astype(str).str.lower()
    is_code = labels.str.startswith("transform")
    codes = frame[is_code].iloc[0].astype(int).to_dict() if is_code.any() else {}
    values = frame[~is_code & (labels != "factors")].astype(float)
    months = pd.to_datetime(values.index).to_period("M")
    frequency = "quarterly" if months[1].ordinal - months[0].ordinal == 3 else "monthly"
    values.index = months.asfreq(frequency[0].upper()).rename(None)
    vintage = label_in_name(name) or (str(months[-1] + 1) if codes else None)
    return Reading(name, {frequency: values}, codes=codes, vintage=vintage, origins=origins)

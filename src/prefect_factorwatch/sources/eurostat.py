"""Eurostat's SDMX and statistics APIs."""

import re
from dataclasses import replace

from prefect_factorwatch.config import Services
from prefect_factorwatch.config.sources import EurostatSource
from prefect_factorwatch.core.errors import ConfigError, SourceError
from prefect_factorwatch.readers import Reading
from prefect_factorwatch.sources import eurostat_queue, sdmx
from prefect_factorwatch.sources.batches import Batch, Request, prefixed
from prefect_factorwatch.sources.descriptions import known_descriptions
from prefect_factorwatch.sources.freshness import stopped
from prefect_factorwatch.sources.replies import Reply

_NO_RESULT, _BAD_SYNTAX, _CODE_NOT_ALLOWED, _TOO_BIG = 100, 140, 150, 413
_NO_VALUES = "Eurostat sent no values"


def fetch(source: EurostatSource, request: Request) -> Batch:
    batch = _by_filters(source, request) if source.filters else _by_key(source, request.services)
    if source.minus and batch.readings:
        return _subtract(batch, fetch(source.minus, request), source)
    return batch


def _by_key(source: EurostatSource, services: Services) -> Batch:
    """One unknown code fails the whole request, so it is taken out and the rest asked again."""
    dataset, key = source.dataset, source.key
    # A table of vintages repeats its key in every cell, unless it comes as TSV.
    is_large = source.may_hold_vintages and "format" not in source.model_fields_set
    parameters = [("format", "TSV" if is_large else source.format.upper())]
    parameters += [("startPeriod", source.since)] if source.since else []
    refused: dict[str, str] = {}
    while True:
        path = f"sdmx/2.1/data/{dataset}/{key}".rstrip("/")
        reply = eurostat_queue.ask(services, dataset, path, parameters)
        if not reply.fault or reply.fault.code != _CODE_NOT_ALLOWED:
            break
        codes = re.findall(r"\w+=([\w@$-]+)", reply.fault.message)
        if (narrower := _without(key, codes)) == key:
            return sdmx.nothing_matches(dataset, source.key, reply.reason)
        key, refused = narrower, refused | dict.fromkeys(codes, reply.reason)
    if _is_empty(reply, dataset):
        return sdmx.nothing_matches(dataset, source.key, _why_empty(reply))
    reading = _read(reply, dataset)
    absent = {
        name: next((refused[code] for code in name.split(".") if code in refused), _NO_VALUES)
        for name in sdmx.lacking(dataset, sdmx.selection_in(source.key), reading)
    }
    return Batch([reading], absent, findings=stopped(dataset, reading))


def _without(key: str, codes: list[str]) -> str:
    """The key less these codes. A position's only code stays, since an empty one means all."""
    positions = [position.split("+") for position in key.split(".")]
    for code in codes:
        if holders := [held for held in positions if code in held and len(held) > 1]:
            holders[-1].remove(code)
    return ".".join(map("+".join, positions))


def _by_filters(source: EurostatSource, request: Request) -> Batch:
    """This API drops unknown codes without a word."""
    dataset = source.dataset
    parameters = [(name.lower(), code) for name, codes in source.filters.items() for code in codes]
    parameters += [("sinceTimePeriod", source.since)] if source.since else []
    path = f"statistics/1.0/data/{dataset}"
    reply = eurostat_queue.ask(request.services, dataset, path, parameters)
    if _is_empty(reply, dataset):
        filters = ", ".join(f"{name}={code}" for name, code in parameters)
        return sdmx.nothing_matches(dataset, "", f"{filters}: {_why_empty(reply)}")
    reading = _read(reply, dataset)
    # Filters such as lang or lastTimePeriod are no dimensions of a series.
    dimensions = {name for codes in reading.dimensions.values() for name in codes}
    selection: sdmx.Selection = {
        name: codes for name, codes in source.filters.items() if name.lower() in dimensions
    }
    absent = sdmx.lacking(dataset, selection, reading) if selection else []
    reasons = dict.fromkeys(absent, _NO_VALUES)
    return Batch([reading], reasons, findings=stopped(dataset, reading))


def _read(reply: Reply, dataset: str) -> Reading:
    """Two data sets can have the same codes, so each name starts with its own, as at the ECB."""
    return prefixed(reply.read(dataset), f"{dataset}.")


def _is_empty(reply: Reply, dataset: str) -> bool:
    """Whether nothing matches. Raises for the faults that have a remedy of their own."""
    code = reply.fault.code if reply.fault else None
    if _TOO_BIG in (code, reply.status):
        raise SourceError(f"{dataset}: {reply}. Narrow the source with a key or filters, or since.")
    if code == _BAD_SYNTAX:
        raise SourceError(
            f"{dataset}: {reply}. The key needs one position for each dimension, in Eurostat's "
            "order, and since must be a period of the data set."
        )
    if reply.fault:
        return code == _NO_RESULT or (reply.status == 404 and not reply.is_page)
    no_cells = re.search(r'"value"\s*:\s*(\{\s*\}|\[\s*\])', reply.head)
    return bool(no_cells) or sdmx.has_no_rows(reply)


def _why_empty(reply: Reply) -> str:
    return reply.reason if reply.fault else _NO_VALUES


def _subtract(batch: Batch, other: Batch, source: EurostatSource) -> Batch:
    """Each series less the single series of `other`, as for a spread."""
    [reading] = batch.readings
    if not other.readings:
        name, why = next(iter(other.absent.items()))
        reasons = dict.fromkeys(reading.series, f"{name}, to be subtracted, is absent ({why})")
        return Batch(absent={**batch.absent, **reasons})
    [base] = other.readings
    if base.n_series != 1 or list(reading.series_by_frequency) != [base.frequency]:
        raise ConfigError(
            f"{source.dataset}: minus must select one {reading.frequency} series, "
            f"but selects {base.n_series} {base.frequency}; narrow its key"
        )
    frame = reading.series_by_frequency[base.frequency]
    subtrahend = base.series_by_frequency[base.frequency].iloc[:, 0].reindex(frame.index)
    spreads = replace(
        reading,
        series_by_frequency={base.frequency: frame.sub(subtrahend, axis="index")},
        descriptions=_described_less(reading, base),
        origins=reading.origins + base.origins,
        findings=reading.findings + base.findings,
    )
    return Batch([spreads], batch.absent, findings=[*batch.findings, *other.findings])


def _described_less(reading: Reading, base: Reading) -> dict[str, str]:
    """A difference keeps the name of its first term, but must not keep its description."""
    known = {**known_descriptions([*reading.series, *base.series]), **reading.descriptions}
    less = known.get(base.series[0], base.series[0])
    return {name: f"{known.get(name, name)}, less {less}" for name in reading.series}

"""A panel's life as a random sequence of all that can happen to it, checked after every step.

Codes, seasons and the start are chosen automatically, and depend on the first vintage.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from prefect_factorwatch.core import revision
from prefect_factorwatch.core.errors import DeliveryError, PanelError
from prefect_factorwatch.core.raw_panel import RawPanel
from prefect_factorwatch.pipeline import analysis, backfilling, decisions
from prefect_factorwatch.pipeline.admission import admit
from prefect_factorwatch.pipeline.delivery import deliver
from prefect_factorwatch.pipeline.estimating import make_estimate, orders_to_do
from prefect_factorwatch.pipeline.messages import EVENTS
from prefect_factorwatch.store import overview, panels, vintages
from tests.support import alerts_of, history_of, make_job, update

N_VINTAGES, N_PERIODS, N_SERIES, N_PLAIN = 7, 84, 24, 16
HOOK = {"notify": [{"webhook_env": "UNUSED"}]}
SETTINGS = {
    "exclude": [[], ["s00"], [f"s{number:02}" for number in range(N_PLAIN, N_SERIES)]],
    "persistence": [2, 3],
    "pin": [{}, {}, {"r": 1}],
    "window": [None, 70],
}
CAUSES = {"settings": "settings", "pin": "pin", "upgrade": "upgrade", "history": "vintages"}
SERVED = ["vintage", "served_r", "served_q", "pending_r", "pending_r_points", "counts"]


def remember_estimates(monkeypatch):
    """Each fresh database asks for the same estimates again, which would take most of the time."""
    known, compute = {}, analysis.Analysis.compute

    def once(self, raw, prepared, scope):
        key = repr([self, vintages.content_hash(raw), sorted(raw.groups), scope, revision.NUMBER])
        if key not in known:
            known[key] = compute(self, raw, prepared, scope)
        return known[key]

    monkeypatch.setattr(analysis.Analysis, "compute", once)


def count_differently_in_odd_revisions(monkeypatch):
    """Every other revision overlooks the series that carry the third factor."""

    def changed(function, values, **options):
        return function(values.iloc[:, :N_PLAIN] if revision.NUMBER % 2 else values, **options)

    for name in ("estimate", "estimate_with_components"):
        monkeypatch.setattr(analysis, name, partial(changed, getattr(analysis, name)))


class Life:
    def __init__(self, seed, new_database, monkeypatch, methods=("recommended_r",)):
        self.rng, self.new_database, self.monkeypatch = (
            np.random.default_rng(seed),
            new_database,
            monkeypatch,
        )
        self.url, self.seed = new_database(), seed
        self.settings = {
            "methods": methods,
            "transform": "auto",
            "seasonal": "auto",
            "persistence": 2,
        }
        self.arrived, self.arrivals = {}, []  # by label and hash; in the order of coming
        self.received, self.channel_is_up = [], True
        self.served, self.happened, self.outdated = {}, set(), False
        self.log, self.tally = [], Counter()
        count_differently_in_odd_revisions(monkeypatch)
        remember_estimates(monkeypatch)

    @property
    def job(self):
        return make_job(self.url, config=HOOK, **self.settings)

    def vintage(self, number, third_factor):
        """Random walks, a few seasonal. Two series start late, and one comes with vintage 3."""
        rng, n_periods = np.random.default_rng(self.seed), N_PERIODS + N_VINTAGES
        loadings = rng.choice([-1.0, 1.0], size=(3, N_SERIES))
        loadings[2] *= 1.5 * third_factor * (np.arange(N_SERIES) >= N_PLAIN)
        steps = rng.normal(size=(n_periods, 3)) @ loadings + 0.6 * rng.normal(
            size=(n_periods, N_SERIES)
        )
        steps[:, 1:3] += np.resize(3 * rng.normal(size=12), n_periods)[:, None]
        periods = pd.period_range("2010-01", periods=n_periods, freq="M")
        names = [f"s{position:02}" for position in range(N_SERIES)]
        values = pd.DataFrame(100 + steps.cumsum(axis=0), periods, names)[: N_PERIODS + number]
        values.iloc[: 12 - number, 3:5] = np.nan
        values.iloc[-1, :2] = np.nan
        values = values.drop(columns=["s05"] * (number < 3))
        groups = dict.fromkeys(names[N_PLAIN:], "Credit") if number % 2 else {}
        return RawPanel(values, groups=groups, vintage=str(values.index[-1] + 1))

    def some_vintage(self):
        number = int(self.rng.integers(N_VINTAGES))
        return self.vintage(number, third_factor=(number >= 3) != (self.rng.random() < 0.15))

    def broken(self):
        raw = self.some_vintage()
        return [
            replace(raw, values=raw.values.iloc[:, :8]),
            replace(raw, values=raw.values.iloc[:50]),
            replace(raw, values=raw.values.iloc[:10]),
            replace(raw, values=raw.values.drop(columns="s07")),
            replace(raw, vintage="2099-01"),
        ][self.rng.integers(5)]

    def arrive(self, raw):
        admit(self.job, raw)
        key = raw.vintage, vintages.content_hash(raw)
        self.arrivals.append(self.arrived.setdefault(key, raw))
        self.happened.add("vintages")
        return raw.vintage

    def step(self):
        actions = [
            "run",
            "bad file",
            "backfill",
            "decide",
            "setting",
            "upgrade",
            "channel",
            "crash",
        ]
        weights = np.array([8, 3, 1.5, 2, 2, 1, 1, 1.5] if self.arrived else [1] + [0] * 7)
        action = self.rng.choice(actions, p=weights / weights.sum())
        self.log.append(str(action))
        self.tally[str(action)] += 1
        options = getattr(self, action.replace(" ", "_"))()
        if options is not None:
            self.finish(**options)

    def run(self):
        return {"vintage": self.arrive(self.some_vintage())}

    def bad_file(self):
        return {"vintage": self.arrive(self.broken())}

    def backfill(self):
        for _ in range(2):
            self.arrive(self.some_vintage())
        if self.rng.random() < 0.3:
            with suppress(PanelError):
                backfilling.reach_back(self.job, "2016-10")
        return {"backfilled": True}

    def decide(self):
        labels = sorted({label for label, _ in self.arrived})
        decision = self.rng.choice(["withdrawn", "withdrawn", "accepted"])
        decisions.decide(self.job, str(self.rng.choice(labels)), str(decision))
        self.happened.add("vintages")
        return {"checked": False}

    def setting(self):
        name = str(self.rng.choice(list(SETTINGS)))
        self.settings[name] = SETTINGS[name][self.rng.integers(len(SETTINGS[name]))]
        self.happened.add("pin" if name == "pin" else "settings")
        return {}

    def upgrade(self):
        self.monkeypatch.setattr(revision, "NUMBER", revision.NUMBER + 1)
        self.happened.add("upgrade")
        self.outdated = True
        return {}

    def channel(self):
        self.channel_is_up = not self.channel_is_up
        return {}

    def crash(self):
        """The process dies once the vintage is stored, or after some of the estimates."""
        shown = history_of(self.job.database)
        self.arrive(self.some_vintage() if self.rng.random() < 0.7 else self.broken())
        with suppress(PanelError):
            for order in orders_to_do(self.job)[: self.rng.integers(3)]:
                make_estimate(self.job, order)
        assert history_of(self.job.database) == shown

    def finish(self, **options):
        queued_before = self.queued()
        try:
            update(self.job, **options)
        except PanelError:  # no vintage is fit
            return
        self.outdated &= not options.get("backfilled")
        deliver(self.job, self.send)
        self.check_vintages()
        self.check_history()
        self.check_messages(queued_before)
        self.happened = set()

    def send(self, channel, message):
        if channel != EVENTS and not self.channel_is_up:
            raise DeliveryError("status 503")
        self.received.append((channel, message))

    def queued(self):
        with self.job.database.snapshot() as connection:
            query = "SELECT alert_id FROM factorwatch_messages WHERE alert_id IS NOT NULL"
            return set(connection.exec_driver_sql(query).scalars())

    def stored(self, job):
        with job.database.snapshot() as connection:
            panel = panels.get_panel(connection, panels.find_panel(connection, "test"))
            stored = vintages.all_vintages(connection, panel.id)
        return panel, {(each.label, each.content_hash): each for each in stored}

    def check_vintages(self):
        _, stored = self.stored(self.job)
        assert stored.keys() == self.arrived.keys()
        with self.job.database.snapshot() as connection:
            for key, raw in self.arrived.items():
                vintages.recent.clear()
                back = vintages.read_vintage(connection, stored[key])
                pd.testing.assert_frame_equal(back.values, raw.values, check_exact=True)
                assert back.groups == {k: v for k, v in raw.groups.items() if k in raw.values}
                assert key[0] != "2099-01" or stored[key].state != "used" or stored[key].decision

    def check_history(self):
        fresh = make_job(self.new_database(), **self.settings)
        for raw in sorted(self.arrivals, key=lambda raw: raw.vintage):
            admit(fresh, raw)
        (panel, stored), (fresh_panel, copies) = self.stored(self.job), self.stored(fresh)
        with fresh.database.writing() as connection:
            panels.update_panel(connection, fresh_panel.id, first_cut=panel.first_cut)
            for key, each in stored.items():
                vintages.mark(connection, [copies[key].id], decision=each.decision)
        with suppress(PanelError):  # and its history is empty
            update(fresh, backfilled=True)
        found, expected = history_of(self.job.database), history_of(fresh.database)
        if self.outdated:  # until a backfill, only what is served has to be up to date
            found, expected = (
                [[row[key] for key in SERVED] for row in rows[-1:]] for rows in (found, expected)
            )
        assert found == expected, self.log

    def check_messages(self, queued_before):
        deliveries = Counter((channel, message.id) for channel, message in self.received)
        assert max(deliveries.values(), default=1) == 1, self.log
        alerts, (hook,) = alerts_of(self.job.database), self.job.config.notify
        for alert in (each for each in alerts if each["state"] == "open"):
            for channel in (EVENTS, hook.name):
                assert deliveries[channel, alert["id"]] + (channel in alert["undelivered"]) == 1
            assert not (self.channel_is_up and alert["undelivered"])
        assert queued_before <= {alert["id"] for alert in alerts}, "a sent alert has vanished"
        new = [each for each in alerts if each["id"] in self.queued() - queued_before]
        assert all(each["state"] == "open" for each in new), "an alert about the past was sent"
        self.tally.update(f"sent {each['kind']}" for each in new)
        self.check_served(
            [each["details"] for each in new if each["kind"] == "count-changed"], alerts
        )

    def check_served(self, told, alerts):
        with self.job.database.snapshot() as connection:
            (now,) = overview.status_rows(connection, "test") or [{}]
        before, self.served = self.served, now or self.served
        if not (before and now):
            return
        moved = [key for key in "rq" if before[f"served_{key}"] != now[f"served_{key}"]]
        foretold = [each["details"].get("also") or {} for each in alerts if each["state"] == "open"]
        for target in moved:
            move = target, now[f"served_{target}"]
            said = [each for one in told for each in (one, one["also"] or {})]
            times = sum((each.get("target"), each.get("to")) == move for each in said)
            pending = any(
                (each.get("target"), each.get("to")) == move and each["pending"]
                for each in foretold
            )
            assert times == 1 or (times == 0 and pending), self.log
            events = [each.payload for _, each in self.received if each.event.endswith("completed")]
            assert events[-1][target] == move[1], self.log
        for details in (each for each in told if each["cause"] in CAUSES):
            assert details["target"] in moved, self.log
            assert CAUSES[details["cause"]] in self.happened, self.log
            self.tally[f"moved by {details['cause']}"] += 1

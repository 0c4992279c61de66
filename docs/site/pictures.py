"""Draws the guide's pictures. Run it in a folder in which `factorwatch demo` has run."""

import sqlite3
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import prefect_factorwatch as fw

DOCS = Path(__file__).parents[1]
FACTOR_APPEARS = pd.Timestamp("2023-01")

history = pd.read_sql(
    "SELECT * FROM factorwatch_history WHERE panel = 'demo' ORDER BY position",
    sqlite3.connect("factorwatch.db"),
    index_col="vintage",
    parse_dates=["vintage"],
)
figure, (drift, count) = plt.subplots(2, sharex=True, figsize=(7, 3.8), layout="constrained")
drift.plot(history["drift_score"], marker=".", label="drift score")
drift.plot(history["drift_threshold"], color="C3", linestyle="--", label="threshold")
count.plot(history["estimated_r"], "o", label="estimated r")
count.plot(history["served_r"], drawstyle="steps-post", label="served r")
count.set(yticks=[2, 3], ylim=(1.7, 3.3), xlabel="vintage")
count.annotate(" a factor appears", (FACTOR_APPEARS, 2.5), color="dimgrey")
for axes in (drift, count):
    axes.axvline(FACTOR_APPEARS, color="grey", linewidth=0.8)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper left", frameon=False)
figure.savefig(DOCS / "guide-history.png")

fw.latest("demo").estimate.plot("named_factors").figure.savefig(DOCS / "guide-factors.png")

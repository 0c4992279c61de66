"""Past nowcasts beside the values that were then published."""

from functools import partial

from matplotlib.axes import Axes

from prefect_factorwatch.nowcasting.reference import AUTOREGRESSION
from prefect_factorwatch.report.charts.chart import BLUE, GREY, INK, Chart, legend, time_axis
from prefect_factorwatch.report.rows import NORMAL_90
from prefect_factorwatch.report.track import Track, model


def track_chart(track: Track, title: str) -> Chart:
    reading = f"Each nowcast was made {track.when}; the band is its 90% interval."
    if track.wild:
        reading += " Wild periods may lie off the scale."
    return Chart(f"track:{track.target}", title, reading, partial(_track, track), wide=True)


def _track(track: Track, axes: Axes) -> None:
    by_period = track.errors.sort_values("period")
    periods = by_period.drop_duplicates("period").set_index("period")
    served, rival = (
        by_period[by_period["r"] == r].set_index("period").reindex(periods.index)
        for r in (track.served_r, AUTOREGRESSION)
    )
    value, margin = served["value"].to_numpy(), NORMAL_90 * served["standard_error"].to_numpy()
    low, high = value - margin, value + margin
    axes.fill_between(range(len(periods)), low, high, color=BLUE, alpha=0.15, linewidth=0)
    axes.plot(value, ".-", color=BLUE, label=model(track.served_r))
    if track.served_r != AUTOREGRESSION:
        axes.plot(rival["value"].to_numpy(), "--", color=GREY, label="autoregression")
    axes.plot(periods["release"].to_numpy(), "o", color=INK, label="first release")
    if track.wild and track.calm:
        calm = served[~served["wild"].astype(bool)]
        shown, room = calm[["value", "release"]].to_numpy(), 2 * calm["standard_error"].max()
        axes.set_ylim(shown.min() - room, shown.max() + room)
    time_axis(axes, list(periods.index))
    legend(axes, handlelength=1.4)

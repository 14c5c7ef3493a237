"""A timeline: movement as bars, heart rate above them, and below a quiet strip for sleep, rides and wear."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytics.energy.intensity import sci_bands, sedentary
from analytics.results import DayDetail
from analytics.timeline.outings import RIDE, Outing
from analytics.timeline.runs import runs
from analytics.timeline.seconds import Activity, Intensity, Mark, Timeline
from dashboard import labels, units
from dashboard.charts import Chart, Size, colour
from dashboard.person.clock import clock, clock_span, marks, span_beside_length
from dashboard.person.lanes import in_words, lanes

_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200)
_MOST_BARS, _MOST_TICKS, _MOST_ROWS, _MOST_POINTS = 64, 14, 26, 600
_HEIGHTS_REM: dict[Size, int] = {"short": 10, "": 16, "tall": 22, "tallest": 28}  # As the stylesheet has them.
_LANE_REM, _STRIP_REM, _GAP_REM, _MARGINS_REM = 1.1, 0.7, 0.6, 2
_ABSENT, _NOT_WORN, _WORN, _REPORTED, _FAULTY, _CORRECTED, _RIDE, _ASLEEP = _EVERY_STATE = range(8)
_STATES = {
    _WORN: ("worn", "Worn"),
    _RIDE: ("ride", "Ride"),
    _ASLEEP: ("asleep", "Asleep"),
    _NOT_WORN: ("not-worn", "Not worn"),
    _REPORTED: ("entered", "Self-reported"),
    _CORRECTED: ("corrected", "Corrected by a clinician"),
    _FAULTY: ("faulty", "Left out as faulty"),
}
_COLOURS = {_WORN: "line", _RIDE: "edge", _ASLEEP: "asleep", _REPORTED: "accent", _CORRECTED: "text", _FAULTY: "danger"}


def timeline_chart(detail: DayDetail, scale: str, zone: tzinfo, outings: Sequence[Outing] = ()) -> Chart:
    """Time runs in seconds that have really passed, so a day of 23 or 25 hours is as long as it was."""
    chart = _chart(detail.timeline, detail.summary.profile["mass_kg"], scale, zone, outings, with_lanes=False)
    return replace(chart, title="The day's timeline")


def outing_chart(outing: Outing, scale: str, zone: tzinfo) -> Chart:
    """The same, with a lane for each activity."""
    return _chart(outing.timeline, outing.totals.profile["mass_kg"], scale, zone, (), with_lanes=True)


def _chart(
    whole: Timeline, mass_kg: float, scale: str, zone: tzinfo, outings: Sequence[Outing], with_lanes: bool
) -> Chart:
    known = np.flatnonzero((_states(whole) != _ABSENT) | np.isfinite(whole.rows["heart_rate_bpm"]))
    first, last = int(known[0]), int(known[-1]) + 1
    bar_s = _step_s(last - first, _MOST_BARS)
    shown = whole.between(whole.start_s + first - first % bar_s, whole.start_s + last + -last % bar_s)
    bands, states = _bands(shown, scale, mass_kg), _states(shown)
    heart = _heart_rate(shown, zone)
    bars = _bars(shown, bands, scale, bar_s, zone)
    strip = _strip(shown, states, zone)
    activities, lanes_axis = lanes(shown, bar_s, zone) if with_lanes else ([], {})
    size, layout = _layout(shown, bar_s if bars else 0, bool(heart), lanes_axis, zone)
    shapes = [_shade(each, shown, layout["yaxis"]["domain"]) for each in outings if bars and each.kind != RIDE]
    drawn = {trace["name"] for trace in bars}
    legend = [(band, label) for band, label in labels.BANDS[scale].items() if label in drawn]
    legend += [("outing", "Outing")] * bool(shapes)
    legend += [_STATES[state] for state in _STATES if state != _WORN and (states == state).any()]
    legend += [("heart", "Heart rate")] * len(heart)
    columns, rows = _table(shown, bands, scale, zone)
    return Chart(
        title="Minute by minute",
        sentence=_sentence(whole.between(whole.start_s + first, whole.start_s + last), bar_s if bars else 0, zone),
        data=[*bars, *activities, *strip, *heart],
        layout=layout | {"shapes": shapes},
        columns=columns,
        rows=rows,
        legend=legend,
        size=size,
    )


def _step_s(length_s: int, most: int) -> int:
    return next((step for step in _STEPS_S if length_s <= step * most), _STEPS_S[-1])


def _bands(timeline: Timeline, scale: str, mass_kg: float) -> NDArray[np.uint8]:
    """An index into `labels.BANDS[scale]`. Sitting is no light effort."""
    rows = timeline.rows
    bands = sci_bands(rows, mass_kg) if scale == "sci" else rows["intensity"].copy()
    bands[(bands == Intensity.LIGHT.value) & sedentary(rows, mass_kg)] = Intensity.NONE
    return bands


def _states(timeline: Timeline) -> NDArray[np.uint8]:
    activity = timeline.rows["activity"]
    states = np.minimum(activity, _WORN)
    states[(timeline.rows["marks"] & Mark.SELF_REPORTED.value > 0) & (states == _WORN)] = _REPORTED
    states[timeline.corrected_by_clinician & (states == _REPORTED)] = _CORRECTED
    states[activity == Activity.VEHICLE.value], states[activity == Activity.SLEEP.value] = _RIDE, _ASLEEP
    states[(timeline.rows["marks"] & Mark.FAULTY.value > 0) & (states == _ABSENT)] = _FAULTY
    return states


def _sums(values: NDArray[Any], step_s: int) -> NDArray[np.float64]:
    return np.add.reduceat(values.astype(np.float64), np.arange(0, len(values), step_s))


def _bars(timeline: Timeline, bands: NDArray[np.uint8], scale: str, bar_s: int, zone: tzinfo) -> list[dict[str, Any]]:
    """The hardest effort lies lowest, so that active minutes share a baseline."""
    traces = []
    for index, (band, label) in reversed(list(enumerate(labels.BANDS[scale].items()))[1:]):
        seconds = _sums(bands == index, bar_s)
        filled = np.flatnonzero(seconds)
        starts = (timeline.start_s + filled * bar_s).tolist()
        notes = [
            f"{clock_span(at, at + bar_s, zone)}\n{label}: {units.duration(value / 60)}"
            for at, value in zip(starts, seconds[filled].tolist(), strict=True)
        ]
        if starts:
            heights = seconds[filled] / (60 if bar_s > 60 else 1)
            bar = {"type": "bar", "name": label, "x": ((filled + 0.5) * bar_s).tolist(), "y": heights.round(3).tolist()}
            look = {"width": 0.8 * bar_s, "marker": {"color": colour(band), "line": {"width": 0}}}
            traces.append(bar | look | {"hovertext": notes, "hoverinfo": "text"})
    return traces


def _shade(outing: Outing, shown: Timeline, row: list[float]) -> dict[str, Any]:
    """A wash behind the bars of an outing."""
    across = {"x0": outing.start_s - shown.start_s, "x1": outing.end_s - shown.start_s}
    look = {"fillcolor": colour("accent-soft"), "line": {"width": 0}, "layer": "below"}
    return {"type": "rect", "xref": "x", "yref": "paper", "y0": row[0], "y1": row[1], **across, **look}


def _strip(timeline: Timeline, states: NDArray[np.uint8], zone: tzinfo) -> list[dict[str, Any]]:
    starts, ends = runs(states)
    if len(starts) > _MOST_POINTS:  # Finer than any screen: each cell shows what filled most of it.
        cell_s = _step_s(len(states), _MOST_POINTS)
        commonest = np.argmax([_sums(states == state, cell_s) for state in _EVERY_STATE], axis=0)
        states = np.repeat(commonest, cell_s)[: len(states)].astype(np.uint8)
        starts, ends = runs(states)
    hatched = {"shape": "/", "size": 5, "solidity": 0.35, "fgcolor": colour("not-worn"), "bgcolor": colour("surface")}
    looks: dict[int, dict[str, Any]] = {state: {"color": colour(name)} for state, name in _COLOURS.items()}
    looks[_NOT_WORN] = {"pattern": hatched}
    traces = []
    for state, (_, label) in _STATES.items():
        spans = [(a, b) for a, b in zip(starts.tolist(), ends.tolist(), strict=True) if states[a] == state]
        notes = [f"{clock_span(timeline.start_s + a, timeline.start_s + b, zone)}\n{label}" for a, b in spans]
        place = {"x": [(a + b) / 2 for a, b in spans], "width": [b - a for a, b in spans], "y": [1] * len(spans)}
        look = {"marker": looks[state] | {"line": {"width": 0}}, "hovertext": notes, "hoverinfo": "text"}
        traces += [{"type": "bar", "name": label, "yaxis": "y2", "base": 0, **place, **look}] * bool(spans)
    return traces


def _heart_rate(timeline: Timeline, zone: tzinfo) -> list[dict[str, Any]]:
    """A line for each unbroken run of readings, so that no hole is drawn across."""
    bpm = timeline.rows["heart_rate_bpm"].astype(np.float64)
    known = np.isfinite(bpm)
    if not known.any():
        return []
    step_s = _step_s(len(bpm), _MOST_POINTS)
    counts, totals = _sums(known, step_s), _sums(np.where(known, bpm, 0), step_s)
    middles = _sums(known * (np.arange(len(bpm)) + 0.5), step_s)
    cells = np.flatnonzero(counts)
    holes = np.diff(np.flatnonzero(known))[np.cumsum(counts[cells[:-1]]).astype(int) - 1] > 1
    joined = ~holes & (counts[cells[:-1]] * 2 > step_s) & (counts[cells[1:]] * 2 > step_s)
    points: list[tuple[float | None, int | None, str, int]] = []
    for run in np.split(cells, np.flatnonzero(~joined) + 1):
        for cell in run.tolist():
            at, mean = middles[cell] / counts[cell], round(totals[cell] / counts[cell])
            note = f"{clock(timeline.start_s + int(at), zone, step_s < 60)}\n{mean} bpm"
            points.append((round(float(at), 1), mean, note, 3 if len(run) == 1 else 0))
        points.append((None, None, "", 0))
    x, y, notes, sizes = map(list, zip(*points, strict=True))
    look = {
        "line": {"color": colour("heart"), "width": 1.5},
        "marker": {"size": sizes, "opacity": 1, "line": {"width": 0}},
    }
    line = {"type": "scatter", "mode": "lines+markers", "name": "Heart rate", "yaxis": "y3", "connectgaps": False}
    return [line | look | {"x": x, "y": y, "hovertext": notes, "hoverinfo": "text"}]


def _rows(lane_count: int, bar_s: int, heart: bool) -> tuple[Size, list[list[float]]]:
    """The chart's size, and where the strip, the lanes, the effort and the heart rate lie in it, from the bottom up."""
    wanted = [_STRIP_REM, lane_count * _LANE_REM, 7 if bar_s >= 5 else 3 if bar_s else 0, 4 * heart]
    wanted = [rem and rem + _GAP_REM for rem in wanted]
    size: Size = next((name for name, rem in _HEIGHTS_REM.items() if rem >= sum(wanted) + _MARGINS_REM), "tallest")
    height = _HEIGHTS_REM[size] - _MARGINS_REM
    wanted[2 if bar_s else 3 if heart else 1] += height - sum(wanted)
    edges = (np.cumsum([0, *wanted]) / height).clip(0, 1).tolist()
    return size, [[low, high - _GAP_REM / height] if high > low else [0, 1] for low, high in pairwise(edges)]


def _layout(
    timeline: Timeline, bar_s: int, heart: bool, lanes_axis: dict[str, Any], zone: tzinfo
) -> tuple[Size, dict[str, Any]]:
    tick_s = _step_s(len(timeline.rows), _MOST_TICKS)
    ticks = marks(timeline.start_s, timeline.end_s, tick_s, zone)
    size, (strip_row, lanes_row, effort_row, heart_row) = _rows(len(lanes_axis.get("tickvals", ())), bar_s, heart)
    effort = {"domain": effort_row, "ticksuffix": " min" if bar_s > 60 else " s", "nticks": 4}
    return size, {
        "barmode": "stack",
        "barcornerradius": 0,
        "xaxis": {
            "range": [0, len(timeline.rows)],
            "anchor": "y2",
            "tickangle": 0,
            "tickvals": [at - timeline.start_s for at in ticks],
            "ticktext": [clock(at, zone, tick_s < 60).replace(" ", "\n") for at in ticks],
        },
        "yaxis": effort | ({"dtick": 1} if bar_s < 5 else {}) if bar_s else {"visible": False},
        "yaxis2": {"domain": strip_row, "range": [0, 1], "visible": False},
        "yaxis3": {"domain": heart_row, "ticksuffix": " bpm", "nticks": 4, "visible": heart},
        **({"yaxis4": lanes_axis | {"domain": lanes_row}} if lanes_axis else {}),
    }


def _table(timeline: Timeline, bands: NDArray[np.uint8], scale: str, zone: tzinfo) -> tuple[list[str], list[list[str]]]:
    step_s = 3600 if len(bands) > 3 * 3600 else _step_s(len(bands), _MOST_ROWS // 2)
    edges = sorted({timeline.start_s, *marks(timeline.start_s, timeline.end_s, step_s, zone), timeline.end_s})
    names = list(labels.BANDS[scale].values())[1:]
    heart = np.isfinite(timeline.rows["heart_rate_bpm"]).any()
    rows = []
    for start_s, end_s in pairwise(edges):
        part, within = timeline.between(start_s, end_s), slice(start_s - timeline.start_s, end_s - timeline.start_s)
        absent, not_worn, worn = np.bincount(np.minimum(part.rows["activity"], _WORN), minlength=_WORN + 1)
        sensed = (part.rows["activity"] > Activity.NOT_WORN.value) & (
            part.rows["marks"] & Mark.SELF_REPORTED.value == 0
        )
        effort = [units.duration(s / 60) for s in np.bincount(bands[within], minlength=len(names) + 1)[1:].tolist()]
        pushes = units.number(len(part.push_times_us)) if sensed.any() or len(part.push_times_us) else units.NOTHING
        counted = [*(effort if worn else [units.NOTHING] * len(names)), pushes]
        wear = [units.duration(int(s) / 60) for s in (worn, not_worn, absent)]
        bpm = part.rows["heart_rate_bpm"][np.isfinite(part.rows["heart_rate_bpm"])]
        pulse = [f"{bpm.mean():.0f} bpm" if len(bpm) else units.NOTHING] if heart else []
        rows.append([clock_span(start_s, end_s, zone), *counted, *wear, *pulse, in_words(part)])
    return ["Time", *names, "Pushes", "Worn", "Not worn", "No data", *["Heart rate"] * bool(heart), "Activities"], rows


def _sentence(recorded: Timeline, bar_s: int, zone: tzinfo) -> str:
    activity = recorded.rows["activity"]
    first, last = span_beside_length(recorded.start_s, recorded.end_s, zone).split("–")
    holes = {"not worn": activity == Activity.NOT_WORN.value, "without data": activity == Activity.ABSENT.value}
    lost = [f"{units.duration(int(at.sum()) / 60)} {what}" for what, at in holes.items() if at.any() and activity.any()]
    span = "The whole day" if first == last and len(activity) > 3600 else f"From {first} to {last}"
    text = span + (f", with {labels.listed(lost)}." if lost else ".")
    return f"{text} Each bar shows the movement in {units.duration(bar_s / 60)}." if bar_s else text

"""All the checks, on one hour of one sensor with a little of its neighbours."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ingestion.faults import calibration, held, offsets, wild
from ingestion.faults.findings import HOUR_S, Fault, Findings, Span, united, within
from ingestion.faults.packets import one_for_each_time, spread
from ingestion.faults.seconds import Mask, Seconds
from ingestion.readers.streams import US_PER_S, Sensor, Stream

_MARGIN_S, _PULSE_MARGIN_S = 120, 2700


def margin_s(sensor: Sensor) -> int:
    """How much of the hours before and after is looked at."""
    return _PULSE_MARGIN_S if sensor == "heart_rate" else _MARGIN_S


def judge(window: Stream, own: slice, hour_s: int, earlier: Findings | None) -> Findings:
    """Judges the rows `own` of a sorted window. `earlier` is what was found in the hour before."""
    time_us, moved = spread(window.time_us) if window.sensor != "heart_rate" else (window.time_us, None)
    first_us, last_us = int(time_us[own.start]), int(time_us[own.stop - 1])
    start_s, end_s = first_us // US_PER_S, last_us // US_PER_S + 1
    found = Findings(first_us, last_us, spread=0 if moved is None else int(np.count_nonzero(moved[own])))
    stream, before = one_for_each_time(replace(window, time_us=time_us)), earlier.faults if earlier else {}
    if stream.sensor == "force":
        return found
    if stream.sensor == "heart_rate":
        faults = _own({"held": held.held_pulse(stream, before.get("held", ()))}, start_s, end_s)
        bpm = np.zeros(HOUR_S, np.uint8)
        bpm[time_us[own] // US_PER_S - hour_s] = window.values[own, 0].clip(0, 255)
        return replace(found, faults=faults, trace=bpm.tobytes())
    seconds = Seconds(stream)
    slow = within(wild.slow(stream.time_us), hour_s, hour_s + HOUR_S)  # Also its seconds that have no sample.
    found = replace(found, faults=_own(_motion_faults(seconds, before), start_s, end_s, slow))
    if not seconds.is_acceleration:
        return found
    faulty = united(span for spans in found.faults.values() for span in spans)
    usable = outside(seconds.at_s, faulty) & (seconds.at_s >= start_s) & (seconds.at_s < end_s)
    rest_g, rest_s = calibration.rest(seconds, usable)
    poses, trace = calibration.poses(seconds, usable), offsets.trace(seconds, usable, hour_s)
    return replace(found, rest_g=rest_g, rest_s=rest_s, poses=poses, trace=trace)


def outside(time_s: NDArray[np.int64], spans: list[Span]) -> Mask:
    """Which times lie in none of these sorted, separate spans."""
    return np.array(spans, np.int64).ravel().searchsorted(time_s, "right") % 2 == 0


def _motion_faults(seconds: Seconds, before: dict[Fault, list[Span]]) -> dict[Fault, list[Span]]:
    """The most telling name comes first."""
    holds = held.Holds(seconds)
    return {
        "stale": holds.stale(),
        "frozen": holds.frozen(before.get("frozen", ())),
        "garbage": wild.garbage(seconds),
        "stuck": held.stuck(seconds, before.get("stuck", ())),
        "clipped": wild.clipped(seconds) if seconds.is_acceleration else [],
        "copied": wild.copied(seconds),
    }


def _own(
    faults: dict[Fault, list[Span]], start_s: int, end_s: int, slow: Sequence[Span] = ()
) -> dict[Fault, list[Span]]:
    """Each fault's spans within the hour, but for those that an earlier name covers."""
    found: dict[Fault, list[Span]] = {"rate": list(slow)} if slow else {}
    for fault, spans in faults.items():
        named = united(span for earlier in found.values() for span in earlier)
        padded = [(first - 1, last + 1) for first, last in named]
        own = [s for s in within(united(spans), start_s, end_s) if s not in within(padded, *s)]
        if own:
            found[fault] = own
    return found

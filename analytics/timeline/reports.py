"""What people say they did, laid over what the sensors saw."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analytics.energy.compendium import ENTRIES
from analytics.energy.intensity import pate_band, standard_met
from analytics.energy.methods import NOT_WORN, compendium_method
from analytics.energy.rest import resting_rate
from analytics.energy.subject import Subject
from analytics.timeline.bouts import BOUT_PAUSE_S, SHORTEST_BOUT_S, bout_starts
from analytics.timeline.seconds import Activity, Mark, Timeline

REST = "rest"
SELF_REPORTED = "self_reported"
_BOUT_REACH_S = SHORTEST_BOUT_S * BOUT_PAUSE_S


@dataclass(frozen=True)
class Report:
    start_s: int
    end_s: int
    code: str  # A key of the compendium's `ENTRIES`, `REST` or `NOT_WORN`.


def with_reports(timeline: Timeline, reports: Iterable[Report], subject: Subject) -> Timeline:
    """Each report replaces its seconds, a later one an earlier one's, so no time counts twice."""
    for report in reports:
        sensed = timeline.between(report.start_s, report.end_s)
        if len(sensed.rows):
            timeline = timeline.overwritten_by(_reported(sensed, report.code, subject))
            _mend_bouts(timeline, sensed.start_s - timeline.start_s, sensed.end_s - timeline.start_s)
    return timeline


def _reported(sensed: Timeline, code: str, subject: Subject) -> Timeline:
    kcal_min, method = resting_rate(subject)
    activity = Activity.REST
    if code == NOT_WORN:
        kcal_min, method, activity = 0.0, NOT_WORN, Activity.NOT_WORN
    elif code != REST:
        entry = ENTRIES[code]
        kcal_min, method = max(entry.kcal_min(subject.mass_kg), kcal_min), compendium_method(entry)
        activity = entry.activity
    rows = sensed.rows.copy()
    rows["activity"], rows["kcal_min"], rows["method"], rows["classifier"] = activity, kcal_min, 1, 2
    rows["intensity"] = pate_band(standard_met(kcal_min, subject.mass_kg), activity)
    rows["marks"] = Mark.SELF_REPORTED
    pushes = sensed.push_times_us if activity >= Activity.PROPULSION else np.empty(0, np.int64)
    return Timeline(sensed.start_s, rows, pushes, ("", method, SELF_REPORTED))


def _mend_bouts(timeline: Timeline, first: int, last: int) -> None:
    """A report can join, split or end bouts. One that began the day before stays unmarked unless it is touched."""
    marks, bout_start = timeline.rows["marks"], np.uint8(Mark.BOUT_START.value)
    near = slice(max(first - _BOUT_REACH_S, 0), last + _BOUT_REACH_S)
    starts = bout_starts(timeline.rows["activity"] >= Activity.PROPULSION.value)
    marks[near] = marks[near] & ~bout_start | starts[near] * bout_start

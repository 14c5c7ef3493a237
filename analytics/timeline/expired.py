"""Results whose samples have expired, joined with those of the samples that remain or came since."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from analytics.energy.rest import resting_rate
from analytics.energy.subject import Subject
from analytics.timeline.seconds import Activity, Mark, Source, Timeline, propelling

HEART = 2 ** len(Source)  # Beside the bits of `Source`: heart rate.
_ON_CHAIR = int(Source.CHAIR | Source.WHEEL | Source.FORCE)
_OF_THE_ARMS = (Activity.DESK_WORK, Activity.ARM_ACTIVITY, Activity.WALKING)
_OF_THE_CHAIR = (Activity.PUSHED, Activity.VEHICLE)


def around_expired(former: Timeline, fresh: Timeline, held: NDArray[np.uint8], subject: Subject) -> Timeline:
    """Both timelines have one span. `held` gives, for each second, the sensors whose expired samples covered it.

    A former result stands as far as those sensors bear it out, so what a deleted recording added is gone. Where old and
    new sensors share a second, the chair's say whether it moves, and the wrist what the arms do.
    """
    had, has = former.rows["sources"], fresh.rows["sources"]
    kept, heart_kept = had & held, (held & HEART > 0) & np.isfinite(former.rows["heart_rate_bpm"])
    unchanged = (kept | has) == had
    old = _borne_out(former, np.where(unchanged, had, kept), subject)
    # Effort that only a heart rate showed has no sensor to its name.
    by_heart = heart_kept & (had == 0) & (former.rows["activity"] > 0) & (fresh.rows["activity"] <= Activity.DESK_WORK)
    stands = (kept & ~has > 0) & (unchanged | (_say(old, kept) >= _say(fresh, has)))
    joined = replace(fresh.mixed_with(old, stands).mixed_with(former, by_heart), nights=former.nights)
    rows = joined.rows
    rows["sources"] = kept | has
    for column, source in (("arm_turn", Source.WRIST), ("speed_m_s", Source.WHEEL)):
        rows[column] = np.where(kept & ~has & source.value, former.rows[column], fresh.rows[column])
    fresh_bpm = fresh.rows["heart_rate_bpm"]
    rows["heart_rate_bpm"] = np.where(heart_kept & np.isnan(fresh_bpm), former.rows["heart_rate_bpm"], fresh_bpm)
    rows["marks"] |= fresh.rows["marks"] & np.uint8(Mark.FAULTY.value)
    return joined


def _borne_out(timeline: Timeline, sources: NDArray[np.uint8], subject: Subject) -> Timeline:
    """What only a lost sensor could tell becomes rest."""
    rows, (rest_kcal_min, rest_method) = timeline.rows.copy(), resting_rate(subject)
    lost = rows["sources"] & ~sources
    unfounded = np.isin(rows["activity"], _OF_THE_ARMS) & (lost & Source.WRIST.value > 0)
    unfounded |= np.isin(rows["activity"], _OF_THE_CHAIR) & (sources & _ON_CHAIR == 0)
    rows["activity"], rows["kcal_min"], rows["method"], rows["classifier"] = Activity.REST, rest_kcal_min, 1, 0
    rows["intensity"] = rows["sci_intensity"] = 0
    rows["marks"] &= np.uint8(Mark.OLDER_METHOD.value)
    return timeline.mixed_with(Timeline(timeline.start_s, rows, np.empty(0, np.int64), ("", rest_method)), unfounded)


def _say(timeline: Timeline, sources: NDArray[np.uint8]) -> NDArray[np.int64]:
    """How much a second's result tells: a chair that moves, the arms, a chair that stands, or nothing."""
    activity = timeline.rows["activity"]
    moves, worn = propelling(activity) | np.isin(activity, _OF_THE_CHAIR), activity > Activity.NOT_WORN
    on_chair, arms = sources & _ON_CHAIR > 0, sources & Source.WRIST.value > 0
    return np.select([on_chair & moves, arms & worn & ~moves, on_chair & worn, worn], [4, 3, 2, 1], 0)

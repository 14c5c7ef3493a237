"""Times that jump: a single row far from its neighbours, a clock that comes round, a count that starts again."""

import numpy as np
from numpy.typing import NDArray

from ingestion.readers.common.arrays import NO_TIME
from ingestion.readers.streams import US_PER_S

HOUR_US = 3600 * US_PER_S
YEAR_US = 365 * 24 * HOUR_US
# Wide enough that nothing is counted across it.
SEGMENT_GAP_US = 3 * US_PER_S
RUN_ROWS = 5
RUN_STEP_US = 30 * US_PER_S
# Fewer rows than these at the end of a dated file are strays, not a segment.
RESET_ROWS = 25


def restarted(restarts: int) -> str:
    return (
        f"The clock jumps back to zero inside the file, so it was read as {restarts + 1:,} segments, one after the "
        "other. How long the break between them lasted is unknown."
    )


def without_spikes(time_us: NDArray[np.int64]) -> NDArray[np.int64]:
    """A copy, with `NO_TIME` for the strays."""
    time_us = time_us.copy()
    if len(time_us) and time_us[0] != NO_TIME and (time_us[1:] >= time_us[:-1]).all():
        return time_us
    known = np.flatnonzero(time_us != NO_TIME)
    time_us[known[_spikes(time_us[known])]] = NO_TIME
    return time_us


def _spikes(time_us: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Rows that lie an hour from both neighbours, or at zero between them, while these lie close together."""
    found = np.zeros(len(time_us), bool)
    steps_us = np.diff(time_us)
    far = np.abs(steps_us) > np.where((time_us[1:] == 0) | (time_us[:-1] == 0), US_PER_S, HOUR_US)
    found[1:-1] = far[:-1] & far[1:] & (np.abs(steps_us[:-1] + steps_us[1:]) < np.abs(steps_us[1:]) // 2)
    # More than a few steps back are the file's order, not its faults.
    return found if (steps_us < 0).sum() <= 3 + len(found) // 100 else np.zeros(len(found), bool)


class Continuation:
    """Lets time go on where a clock came round or went back to zero. `restarts` counts the latter."""

    def __init__(self, is_dated: bool, comes_round: bool) -> None:
        self.restarts = 0
        self._is_dated = is_dated
        self._comes_round = comes_round
        self._first_us: int | None = None
        self._last_us = 0
        self._shift_us = 0

    def apply(self, time_us: NDArray[np.int64]) -> NDArray[np.int64]:
        if not len(time_us):
            return time_us
        if self._first_us is None:
            self._first_us = self._last_us = int(time_us[0])
        before_us, self._last_us = self._last_us, int(time_us[-1])
        if not self._shift_us and time_us[0] >= before_us and (time_us[1:] >= time_us[:-1]).all():
            return time_us
        steps_us = np.diff(time_us, prepend=before_us)
        shifts_us = np.zeros(len(time_us), np.int64)
        shifts_us[0] = self._shift_us
        for index in np.flatnonzero(steps_us < -US_PER_S // 2):
            shifts_us[index] += self._shift_at(time_us, steps_us, int(index))
        shifts_us = np.cumsum(shifts_us)
        if self._is_dated:
            shifts_us[time_us > YEAR_US] = 0
        self._shift_us = int(shifts_us[-1])
        return time_us + shifts_us

    def _shift_at(self, time_us: NDArray[np.int64], steps_us: NDArray[np.int64], index: int) -> int:
        now_us, drop_us = int(time_us[index]), -int(steps_us[index])
        if self._comes_round:
            for period_us, slack_us in ((24 * HOUR_US, 11 * HOUR_US), (12 * HOUR_US, HOUR_US), (HOUR_US, RUN_STEP_US)):
                if period_us - slack_us < drop_us <= period_us:
                    return period_us
        around_us = np.concatenate([steps_us[max(index - RUN_ROWS, 0) : index], steps_us[index + 1 :][:RUN_ROWS]])
        if not ((around_us >= 0) & (around_us < min(RUN_STEP_US, drop_us))).all():
            return 0
        if self._is_dated and now_us + drop_us > YEAR_US:
            is_restart = len(time_us) - index >= RESET_ROWS and time_us[index:].max() < YEAR_US
        else:
            is_restart = now_us <= min(self._first_us or 0, YEAR_US * (not self._is_dated)) + 2 * US_PER_S
            is_restart = is_restart or (now_us < drop_us // 9 and not self._is_dated)
        self.restarts += bool(is_restart)
        return drop_us + SEGMENT_GAP_US if is_restart else 0

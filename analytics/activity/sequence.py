"""One activity a second, from all sensors' votes together: the likeliest path through a hidden Markov model.

A state is weighed by how well it explains each sensor's votes, and each change of state has a cost. So a ride keeps
its stops, a coast belongs to the pushes around it, and a moment that resembles pushing is not enough.
"""

from collections.abc import Mapping
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from analytics.signal.windows import Mask
from analytics.timeline.seconds import Activity

Votes = NDArray[np.uint8]  # Per cent, as (class, second); zero where the sensor says nothing.


class State(IntEnum):
    QUIET = 0  # In one place, at rest or at a desk,
    BUSY = 1  # or with the arms at work.
    WALKING = 2
    PUSHED = 3
    PUSHING = 4
    COASTING = 5
    RIDING = 6
    RIDE_STOPPED = 7


ACTIVITY_OF = np.array(
    [*[Activity.REST] * 2, Activity.WALKING, Activity.PUSHED, *[Activity.PROPULSION] * 2, *[Activity.VEHICLE] * 2],
    np.uint8,
)

# In thousandths: how well each state, a column, explains a vote for each class.
# fmt: off
_FIT = {
    #          quiet  busy  walk pushed pushing coast ride  stop
    "chair": [[1000, 1000, 1000,   30,    10,    20,  300,  900],   # rest
              [  50,   50,   50, 1000,    60,   700,  500,  500],   # pushed
              [   5,    5,    5,   20,  1000,   300,  130,    5],   # propulsion
              [ 300,  300,  300,  400,    10,   300, 1000,  400]],  # vehicle
    "wrist": [[1000,  100,   10, 1000,     3,  1000, 1000, 1000],   # rest
              [1000,  700,   50, 1000,   100,  1000, 1000, 1000],   # desk work
              [ 150, 1000,  150,  150,   100,   300,  400,  150],   # arm activity
              [   8,   30,    8,    8,   700,   300,   40,   10],   # propulsion
              [  50,  100, 1000,  150,    60,   100,  100,   50]],  # walking
    "wheel": [[1000, 1000, 1000,    1,     1,     1, 1000, 1000],   # stands
              [   1,    1,    1, 1000,   300,   900,   50,   10],   # rolls evenly
              [   1,    1,    1,  200,  1000,   200,   50,   10]],  # rolls in strokes
}
_UNSEEN = {  # The same where nothing on the chair, or nothing on the wrist, has a say.
    "chair":   [1000, 1000, 1000,   50,  1000,   150,  300,  300],
    "wrist":   [1000,   10,   10, 1000,  1000,  1000, 1000, 1000],
}
_NO = 999
_CHANGE = [  # From a row's state to a column's, in natural logarithms of the odds against it.
    [   0,    8,    6,    6,     4,   _NO,   20,  _NO],
    [   8,    0,    6,    8,    14,   _NO,   22,  _NO],
    [   6,    6,    0,   10,    12,   _NO,   24,  _NO],
    [   6,    8,   10,    0,    12,   _NO,   22,  _NO],
    [   4,   14,   12,   12,     0,     1,   28,  _NO],
    [ _NO,  _NO,  _NO,  _NO,     1,     0,  _NO,  _NO],
    [  20,   22,   24,   22,    28,   _NO,    0,    1],
    [ _NO,  _NO,  _NO,  _NO,   _NO,   _NO,    1,    0],
]
# fmt: on
_IN_A_GAP = 750  # How well any state but the first explains a second with no sensor, so that a brief gap ends nothing.
_SURELY_RESTING = 80
_SCALE = 64  # Scores are whole numbers, so that no rounding depends on how a span was cut.
_BLOCK_S = 120
_MARGIN_S = 3 * _BLOCK_S
REACH_S = _BLOCK_S + _MARGIN_S


def states(start_s: int, votes: Mapping[str, Votes]) -> NDArray[np.uint8]:
    """A `State` for each second, from the votes of any of "chair", "wrist" and "wheel".

    Each block of UTC time is decided with the same margins, so a second depends on no vote beyond `REACH_S`.
    """
    scores, heard = _scores(votes)
    lead, seconds = start_s % _BLOCK_S, len(heard)
    padding = (lead, -(lead + seconds) % _BLOCK_S)
    padded = np.empty((len(State), seconds + sum(padding) + 2 * _MARGIN_S), np.int32)
    padded[:] = _gap()
    padded[:, _MARGIN_S + lead :][:, :seconds] = scores
    wanted = np.logical_or.reduce(np.pad(heard, padding).reshape(-1, _BLOCK_S), axis=1)
    blocks = padded.reshape(len(State), -1, _BLOCK_S).transpose(2, 0, 1).copy()
    around = np.empty((2 * _MARGIN_S + _BLOCK_S, len(State), np.count_nonzero(wanted)), np.int32)
    for on, part in enumerate(np.split(around, len(around) // _BLOCK_S)):
        blocks.take(np.flatnonzero(wanted) + on, axis=2, out=part, mode="clip")
    found = np.zeros((len(wanted), _BLOCK_S), np.uint8)
    found[wanted] = _likeliest(around).T
    return found.ravel()[lead : lead + seconds]


def _score(fit: NDArray[np.float32] | list[int]) -> NDArray[np.int32]:
    return np.rint(_SCALE * np.log(np.asarray(fit, np.float32) / 1000)).astype(np.int32)


def _gap() -> NDArray[np.int32]:
    return _score([1000 if state == State.QUIET else _IN_A_GAP for state in State])[:, None]


def _scores(votes: Mapping[str, Votes]) -> tuple[NDArray[np.int32], Mask]:
    """As (state, second), and the seconds in which any sensor has a say."""
    seconds = next(iter(votes.values())).shape[1]
    says = {sensor: votes[sensor].max(axis=0) > 0 if sensor in votes else np.zeros(seconds, bool) for sensor in _FIT}
    scores = np.zeros((len(State), seconds), np.int32)
    for sensor in (sensor for sensor in _FIT if says[sensor].any()):
        own = votes[sensor].astype(np.float32)
        if sensor == "chair" and says["wrist"].any():
            own = _under_a_resting_arm(own, votes["wrist"][0] > _SURELY_RESTING)
        if sensor == "chair" and "wheel" in votes:
            own = _over_a_standing_wheel(own, votes["wheel"][0] > 0)
        fit = np.array(_FIT[sensor], np.float32).T @ own / np.maximum(own.sum(axis=0), 1)
        scores += _score(np.where(says[sensor], fit, 1000))
    scores += _score(_UNSEEN["chair"])[:, None] * ~(says["chair"] | says["wheel"])
    scores += _score(_UNSEEN["wrist"])[:, None] * ~says["wrist"]
    heard = says["chair"] | says["wrist"] | says["wheel"]
    return np.where(heard, scores, _gap()), heard


def _under_a_resting_arm(chair: NDArray[np.float32], rests: Mask) -> NDArray[np.float32]:
    """However much it feels like pushing, someone else does it."""
    chair[1] += chair[2] * rests
    chair[2] *= ~rests
    return chair


def _over_a_standing_wheel(chair: NDArray[np.float32], stands: Mask) -> NDArray[np.float32]:
    """A frame that shakes while the wheel stands is being carried, however it shakes."""
    chair[3] += (chair[1] + chair[2]) * stands
    chair[1:3] *= ~stands
    return chair


def _likeliest(best: NDArray[np.int32]) -> NDArray[np.uint8]:
    """Viterbi's path, for many blocks at once: from scores as (second, state, block), which are overwritten."""
    cost = np.array(_CHANGE, np.int32) * -_SCALE
    change = np.repeat(cost[:, :, None], best.shape[2], axis=2)
    ways = np.empty_like(change)
    for before, now in zip(best[:-1, :, None], best[1:], strict=True):
        now += np.maximum.reduce(np.add(before, change, ways))
    path = np.empty((len(best), best.shape[2]), np.uint8)
    path[-1] = best[-1].argmax(axis=0)
    for second in range(len(best) - 2, _MARGIN_S - 1, -1):
        path[second] = (best[second] + cost.take(path[second + 1], axis=1)).argmax(axis=0)
    return path[_MARGIN_S:-_MARGIN_S]

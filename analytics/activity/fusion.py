"""From the forests' votes to one activity a second: the chair says whether it moves, the wrist what the arms do."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.signal.windows import Floats, Mask, bridged, joined, lasting, window_count, window_mean
from analytics.timeline.seconds import Activity

Labels = NDArray[np.uint8]
# On rough ground jolts pass for pushes, and on a smooth floor gentle pushes pass for a ride.
_SHAKE_M_S2, _VOTES_NEEDED = (0.6, 2.5), (0.35, 0.72)
_SHORTEST_RIDE_S = 8  # A briefer shaking, without pushes, is the occupant's doing.
_SHORTEST_MOVE_S = 3  # Anything briefer, and on its own, is a knock.


@dataclass(frozen=True)
class Opinion:
    """One sensor's labels, `Activity.ABSENT` where it has none, and its lean to propulsion, from -1 to 1."""

    labels: Labels
    drive: Floats


def chair_opinion(votes: NDArray[np.uint8], shake_m_s2: Floats, covered: Mask) -> Opinion:
    shares = votes.astype(np.float64)
    moving = covered & (2 * shares[0] < shares.sum(axis=0))
    moving = lasting(bridged(moving, 1), _SHORTEST_MOVE_S)
    moving, long_enough = covered & moving, lasting(moving, _SHORTEST_RIDE_S)
    # A start or a bump is not a push, nor is a coast a ride: the seconds around have their say.
    pushed, driven = window_mean(shares[1:], moving, 2, 2) + 2 * window_mean(shares[1:], moving, 12, 12)
    needed = np.interp(window_mean(shake_m_s2, moving, 12, 12), _SHAKE_M_S2, _VOTES_NEEDED)
    drive = driven / np.maximum(pushed + driven, 1) - needed
    labels = np.select(
        [moving & (drive > 0), moving & long_enough, covered], [Activity.PROPULSION, Activity.PUSHED, Activity.REST]
    )
    return Opinion(labels.astype(np.uint8), drive)


def wrist_opinion(votes: NDArray[np.uint8], covered: Mask) -> Opinion:
    """Doubtful seconds are propulsion where they join on to sure ones."""
    shares = votes.astype(np.float64)
    rest, desk, _, driven = window_mean(shares, covered, 1, 1) / 100
    possible = covered & bridged(covered & (driven > 0.1) & (driven > rest), 2)
    propelling = lasting(joined(_surely_propelling(shares / 100, covered), possible, 15), _SHORTEST_MOVE_S)
    otherwise = Activity.REST + window_mean(shares[:3], covered & ~propelling, 4, 4).argmax(axis=0)
    labels = np.select([propelling, covered], [Activity.PROPULSION, otherwise])
    return Opinion(labels.astype(np.uint8), driven - rest - 0.15 * desk)


def _surely_propelling(shares: Floats, covered: Mask) -> Mask:
    """Clapping and folding resemble pushing for a moment, so votes count for less amid other work of the arms.

    A few pushes between two rests never get many votes, since the features look beyond them; there fewer will do.
    """
    _, desk, arms, driven = shares
    close = window_mean(driven, covered, 2, 2)
    brief_and_clear = close + window_mean(driven - arms, covered, 20, 20) > 0.78
    kept_up = window_mean(driven, covered, 3, 3) + 2 * window_mean(driven - 0.3 * arms, covered, 30, 30) > 1
    alone = close - window_mean(3 * arms + desk, covered, 20, 20) > 0.15
    sure = ((brief_and_clear | kept_up) & (close > 0.45)) | (alone & (close > 0.3))
    return sure & (window_count(covered, 2, 2) >= _SHORTEST_MOVE_S)


def with_wheel(chair: Opinion, wheel: Labels) -> Opinion:
    """A wheel knows whether it turns; who turns it is left to the frame where that feels the movement."""
    decides = (wheel > 0) & ((chair.labels <= Activity.REST) | (wheel == Activity.REST))
    return Opinion(
        np.where(decides, wheel, chair.labels), np.where(decides, (wheel == Activity.PROPULSION) - 0.5, chair.drive)
    )


def fuse(chair: Opinion, wrist: Opinion) -> Labels:
    both = (chair.labels > 0) & (wrist.labels > 0)
    moving = both & (chair.labels >= Activity.PUSHED)
    driven = window_mean(chair.drive + wrist.drive, moving, 2, 2) > 0
    arms = np.where(wrist.labels == Activity.PROPULSION, Activity.ARM_ACTIVITY, wrist.labels)
    return np.select(
        [moving & driven, moving, both],
        [Activity.PROPULSION, Activity.PUSHED, arms],
        np.maximum(chair.labels, wrist.labels),
    ).astype(np.uint8)

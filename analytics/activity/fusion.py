"""From the forests' votes to one activity a second: the chair says whether it moves, the wrist what the arms do."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.signal.windows import Floats, Mask, bridged, joined, lasting, window_count, window_mean
from analytics.timeline.seconds import Activity

Labels = NDArray[np.uint8]
_SHORTEST_MOVE_S = 3  # Anything briefer, and on its own, is a knock.


@dataclass(frozen=True)
class Opinion:
    """One sensor's labels, `Activity.ABSENT` where it has none, and how much it favours self-propulsion."""

    labels: Labels
    drive: Floats


def chair_opinion(votes: NDArray[np.uint8], covered: Mask) -> Opinion:
    """`drive` is the share of propulsion in the votes for movement."""
    shares = votes.astype(np.float64)
    moving = covered & (2 * shares[0] < shares.sum(axis=0))
    moving = covered & lasting(bridged(moving, 1), _SHORTEST_MOVE_S)
    # A start or a bump is not a push, nor is a coast a ride: the seconds around have their say.
    pushed, driven = window_mean(shares[1:], moving, 2, 2) + 2 * window_mean(shares[1:], moving, 12, 12)
    drive = driven / np.maximum(pushed + driven, 1)
    labels = np.select(
        [moving & (drive > 0.55), moving, covered], [Activity.PROPULSION, Activity.PUSHED, Activity.REST]
    )
    return Opinion(labels.astype(np.uint8), drive)


def wrist_opinion(votes: NDArray[np.uint8], covered: Mask) -> Opinion:
    """`drive` runs from -1, for an arm at rest, to 1."""
    shares = votes.astype(np.float64)
    rest, desk, _, driven = window_mean(shares, covered, 1, 1) / 100
    # Clapping and folding resemble pushing for a moment, so a second counts for less amid other work of the arms,
    # and a doubtful one counts only when it joins on to sure ones.
    close = window_mean(shares[3], covered, 2, 2) / 100
    setting = window_mean(shares[3] - shares[2], covered, 20, 20) / 100
    sure = covered & (close > 0.45) & (close + setting > 0.66) & (window_count(covered, 2, 2) >= _SHORTEST_MOVE_S)
    possible = covered & bridged(covered & (driven > 0.15) & (driven > rest), 2)
    propelling = lasting(joined(sure, possible, 15), _SHORTEST_MOVE_S)
    otherwise = Activity.REST + window_mean(shares[:3], covered & ~propelling, 4, 4).argmax(axis=0)
    labels = np.select([propelling, covered], [Activity.PROPULSION, otherwise])
    return Opinion(labels.astype(np.uint8), driven - rest - 0.4 * desk)


def with_wheel(chair: Opinion, wheel: Labels) -> Opinion:
    """A wheel knows whether it turns; who turns it is left to the frame where that feels the movement."""
    decides = (wheel > 0) & ((chair.labels <= Activity.REST) | (wheel == Activity.REST))
    return Opinion(np.where(decides, wheel, chair.labels), np.where(decides, wheel == Activity.PROPULSION, chair.drive))


def fuse(chair: Opinion, wrist: Opinion) -> Labels:
    both = (chair.labels > 0) & (wrist.labels > 0)
    moving = both & (chair.labels >= Activity.PUSHED)
    driven = window_mean(chair.drive + 0.75 * wrist.drive, moving, 2, 2) > 0.5
    arms = np.where(wrist.labels == Activity.PROPULSION, Activity.ARM_ACTIVITY, wrist.labels)
    return np.select(
        [moving & driven, moving, both],
        [Activity.PROPULSION, Activity.PUSHED, arms],
        np.maximum(chair.labels, wrist.labels),
    ).astype(np.uint8)

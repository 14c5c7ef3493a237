"""From the forests' votes to one activity a second: the chair says whether it moves, the wrist what the arms do."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analytics.signal.windows import Floats, Mask, bridged, lasting, near, window_count, window_mean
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
    pushed, driven = window_mean(shares[1:], moving, 3, 3)
    drive = driven / np.maximum(pushed + driven, 1)
    labels = np.select([moving & (drive > 0.5), moving, covered], [Activity.PROPULSION, Activity.PUSHED, Activity.REST])
    return Opinion(labels.astype(np.uint8), drive)


def wrist_opinion(votes: NDArray[np.uint8], covered: Mask) -> Opinion:
    """`drive` runs from -1, for an arm at rest, to 1."""
    shares = votes.astype(np.float64)
    rest, desk, _, driven = window_mean(shares, covered, 1, 1) / 100
    # Reaching and folding resemble a push or two, so a doubtful second counts only beside sure ones.
    sure = covered & (window_mean(shares[3], covered, 2, 2) >= 65) & (window_count(covered, 2, 2) >= 3)
    propelling = covered & lasting(bridged((driven >= 0.35) & near(sure, 5) & covered, 2), _SHORTEST_MOVE_S)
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

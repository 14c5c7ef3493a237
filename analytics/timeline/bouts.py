"""Bouts of propulsion."""

from analytics.signal.windows import Mask, bridged, shifted

SHORTEST_BOUT_S = 5
BOUT_PAUSE_S = 10


def bout_starts(propelling: Mask) -> Mask:
    """The first second of each bout: `SHORTEST_BOUT_S` of propulsion in all, ended by a pause of `BOUT_PAUSE_S`."""
    together = bridged(propelling, BOUT_PAUSE_S - 1)
    starts = together & ~shifted(together, -1)
    first, last = starts.nonzero()[0], (together & ~shifted(together, 1)).nonzero()[0]
    so_far = propelling.cumsum()
    starts[first] = so_far[last] - so_far[first] + 1 >= SHORTEST_BOUT_S
    return starts

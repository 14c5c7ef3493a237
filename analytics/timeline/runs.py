"""Stretches of equal values."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def runs(*columns: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first index of each stretch in which no column changes, and the index after its last."""
    length = len(columns[0])
    changes = np.zeros(length, bool)
    changes[:1] = True
    for column in columns:
        changes[1:] |= column[1:] != column[:-1]
    starts = np.flatnonzero(changes)
    return starts, np.append(starts[1:], length)[: len(starts)]

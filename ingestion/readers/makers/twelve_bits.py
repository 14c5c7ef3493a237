"""The packing of numbers that ActiGraph and GENEActiv loggers share."""

import numpy as np
from numpy.typing import NDArray


def unpack(packed: bytes) -> NDArray[np.int16]:
    """Signed 12-bit numbers, two to three bytes, the highest bit first."""
    triples = np.frombuffer(packed + bytes(-len(packed) % 3), np.uint8).reshape(-1, 3).astype(np.uint16)
    high_aligned = np.stack([triples[:, 0] << 8 | triples[:, 1], triples[:, 1] << 12 | triples[:, 2] << 4], axis=1)
    return (high_aligned.view(np.int16) >> 4).reshape(-1)[: len(packed) * 2 // 3]

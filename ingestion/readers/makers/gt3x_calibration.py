"""The calibration.json of an .agdc file, whose counts are not yet calibrated: an offset and a matrix for each rate."""

import json
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ingestion.readers.common.archive import Archive
from ingestion.readers.errors import BadInput

# Sensitivities are stated in hundredths of a count for each g; those between two axes, as the distance from this.
_NOMINAL_COUNTS_PER_G = 250


class Calibration(NamedTuple):
    offsets: NDArray[np.float32]
    g_per_count: NDArray[np.float32]

    def in_g(self, counts: NDArray[np.int16]) -> NDArray[np.floating]:
        return (counts - self.offsets) @ self.g_per_count


def find(archive: Archive, rate_hz: int) -> Calibration | None:
    """None where the counts need only their scale."""
    name = archive.find("calibration.json")
    try:
        stated = json.loads(archive.read(name)) if name else {}
        if stated.get("isCalibrated", True):
            return None
        if stated["calibrationMethod"] != 2:
            raise BadInput(
                "The ActiGraph file is calibrated in a way that ActiDote does not know. Export it as raw CSV."
            )
        offsets = [float(stated[f"offset{axis}_{rate_hz}"]) for axis in "XYZ"]
        matrix = [[_g_per_count(stated, min(a, b), max(a, b), rate_hz) for b in "XYZ"] for a in "XYZ"]
    except BadInput:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError):
        raise BadInput(
            f"The ActiGraph file's calibration is damaged, or has nothing for {rate_hz} Hz. Download the file again."
        ) from None
    return Calibration(np.array(offsets, np.float32), np.array(matrix, np.float32))


def _g_per_count(stated: dict[str, float], first: str, second: str, rate_hz: int) -> float:
    counts = stated[f"sensitivity{first}{second}_{rate_hz}"] / 100
    return 1 / counts if first == second else 1 / (_NOMINAL_COUNTS_PER_G + counts) - 1 / _NOMINAL_COUNTS_PER_G

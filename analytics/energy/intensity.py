"""MET and its bands, on the standard scale and on that for spinal cord injury (SCI)."""

import numpy as np
from numpy.typing import NDArray

from analytics.energy.equations import Values
from analytics.timeline.seconds import Activity, Intensity

SCI_BANDS = ("sedentary", "light", "moderate")  # The last means moderate or more: the scale has no higher band.
_EDGE_DECIMALS = 5  # Energy is stored in 32 bits, which must not carry a value at an edge across it.


def standard_met(kcal_min: Values, mass_kg: float) -> Values:
    return 60 * kcal_min / mass_kg


def sci_met(met: Values) -> Values:
    """In units of 2.7 ml O2/kg/min, where the standard MET has 3.5."""
    return met * 3.5 / 2.7


def takes_effort(activity: Values) -> NDArray[np.bool_]:
    return np.asarray((activity > Activity.REST) & (activity != Activity.PUSHED))


def pate_band(met: Values, activity: Values) -> NDArray[np.uint8]:
    """An `Intensity`: light under 3, moderate from 3 to 6, vigorous over 6, and none at rest or while pushed."""
    met = np.round(np.asarray(met, np.float64), _EDGE_DECIMALS)
    return np.where(takes_effort(activity), Intensity.LIGHT + (met >= 3) + (met > 6), Intensity.NONE).astype(np.uint8)


def sci_band(met: Values, activity: Values, intensity: Values = Intensity.NONE) -> NDArray[np.uint8]:
    """An index into `SCI_BANDS`, from standard MET: sedentary to 1.5, light under 3, moderate or more from 3.

    What a cut-point or a model has called moderate on the standard scale is moderate here too.
    """
    scaled = np.round(sci_met(np.asarray(met, np.float64)), _EDGE_DECIMALS)
    band = np.where(intensity >= Intensity.MODERATE, 2, (scaled > 1.5).astype(np.uint8) + (scaled >= 3))
    return np.where(takes_effort(activity), band, 0).astype(np.uint8)

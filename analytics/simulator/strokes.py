"""A hand on a rim: where the watch goes and how the forearm lies, from the geometry of wheel, shoulder and elbow.

Places are in metres from the right wheel's axle, forward, outward and up.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from analytics.simulator.drive import Drive
from analytics.simulator.persona import Traits
from analytics.simulator.shapes import MODEL_HZ, Curve, clock, ease, wander

GRIP_M = 0.07  # From the rim to the watch.
LINK_M = 0.35  # Shoulder to elbow, and elbow to grip.
RIM_SHARE = 0.88  # Of the wheel's radius.
_HARMONICS = np.array([[1], [2], [3]])
_ROUNDING = np.array([0.06, 0.24, 0.4, 0.24, 0.06])  # A hand has mass, so its path has no corners.


@dataclass(frozen=True)
class Arm:
    watch_m: Curve
    forearm: Curve  # A unit vector from the elbow to the grip.
    roll_rad: Curve  # About the forearm's length.


def arm(drive: Drive, traits: Traits, wheel_radius_m: float, rng: Generator) -> Arm:
    """The hand follows the rim through the push, and comes back in the person's pattern."""
    n = len(drive.speed_m_s)
    t, (contact, release, ready) = clock(n), drive.strokes_s.T
    at_release = drive.speed_m_s[np.minimum((release * MODEL_HZ).astype(np.intp), n - 1)]
    arcs = np.minimum(0.85 * at_release / wheel_radius_m * (release - contact), traits.arc_rad)
    # Off the rim the hand still swings, so even a slow push has some length.
    arcs += rng.uniform(0, 0.6) * (traits.arc_rad - arcs)
    takes = -traits.contact_rad * arcs / traits.arc_rad + rng.normal(0, 0.05, len(arcs))
    k = np.maximum(np.searchsorted(contact, t, side="right") - 1, 0)
    pushed = np.clip((t - contact[k]) / (release - contact)[k], 0, 1)
    back = np.clip((t - release[k]) / (ready - release)[k], 0, 1) ** rng.uniform(0.8, 1.25)
    # The hand leaves the rim and meets it again at most of the rim's speed, so it overshoots at both ends.
    follow = np.minimum(0.7 * arcs / (release - contact) * (ready - release), rng.uniform(1.5, 3))[k]
    to_next = (np.append(takes[1:], takes[-1]) - takes - arcs)[k]
    on_rim = takes[k] + arcs[k] * (0.7 * pushed + 0.3 * ease(pushed))
    angle = on_rim + to_next * back**2 * (3 - 2 * back) + follow * back * (1 - back) * (1 - 2 * back)
    away = np.sin(np.pi * back) ** 2 * (arcs / traits.arc_rad * rng.lognormal(0, 0.2, len(arcs)))[k]
    reach_m = RIM_SHARE * wheel_radius_m + (traits.loop_m + traits.figure_of_eight_m * 2 * np.cos(np.pi * back)) * away
    outward_m = (rng.uniform(0.01, 0.08) + rng.normal(0, 0.03) * np.cos(np.pi * back)) * away
    outward_m -= traits.camber_rad * reach_m * np.cos(angle)
    grip = _rounded(np.array([reach_m * np.sin(angle), outward_m, reach_m * np.cos(angle)]))
    angle = _rounded(angle[None])[0]
    lean_m = rng.uniform(0, 0.1) * angle  # The trunk follows the hands.
    shoulder = np.array([rng.uniform(-0.08, 0.06) + lean_m, np.full(n, -rng.uniform(0.06, 0.16)), -0.25 * lean_m])
    shoulder[2] += traits.shoulder_m
    cycle_rad, length = 2 * np.pi * np.clip((t - contact[k]) / (ready - contact)[k], 0, 1), arcs.mean() / traits.arc_rad

    def habit(rows: int, size: float) -> Curve:
        """What a person adds to every stroke, by bending the wrist, lifting the shoulder and turning the hand."""
        sizes = length * size * rng.uniform(0, 1.5) * rng.normal(size=(rows, 3, 1)) / _HARMONICS**1.5
        return (sizes * np.sin(_HARMONICS * cycle_rad + rng.uniform(0, 2 * np.pi, (rows, 3, 1)))).sum(axis=1)

    forearm = _forearm(grip - shoulder - habit(3, 0.035), rng.uniform(0.15, 0.9) + 0.08 * wander(rng, n, 0.5)[0])
    watch = grip - GRIP_M * forearm + _rounded(habit(3, 0.022))
    forearm += habit(3, 0.16)
    forearm /= np.linalg.norm(forearm, axis=0)
    roll = rng.uniform(0.9, 1.5) + rng.uniform(-0.2, 0.6) * angle + habit(1, 0.25)[0] + 0.1 * wander(rng, n, 0.5)[0]
    return Arm(*(values.astype(np.float32) for values in (watch, forearm, roll)))


def _rounded(path: Curve) -> Curve:
    return np.array([np.convolve(np.pad(row, 2, mode="edge"), _ROUNDING, "valid") for row in path])


def _forearm(to_grip: Curve, swivel_rad: Curve) -> Curve:
    """The elbow lies behind the line from shoulder to grip, and swivels outward about it."""
    length_m = np.linalg.norm(to_grip, axis=0)
    line = to_grip / length_m
    bend = np.arccos(0.95 * np.tanh((length_m / (2 * LINK_M) / 0.95) ** 4) ** 0.25)  # An arm is never quite straight.
    elbow = np.array([-np.cos(swivel_rad), np.sin(swivel_rad), np.zeros_like(bend)])
    elbow -= (elbow * line).sum(axis=0) * line
    return np.cos(bend) * line - np.sin(bend) * elbow / np.linalg.norm(elbow, axis=0)

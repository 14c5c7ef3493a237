"""What a wrist goes through. Its axes point along the forearm, across it, and out of the back of the hand."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from analytics.simulator.chair import Motion, frame
from analytics.simulator.drive import Drive
from analytics.simulator.scene import Scene, generator
from analytics.simulator.shapes import (
    MODEL_HZ,
    Curve,
    bursts,
    clock,
    ease,
    hump,
    jitter,
    moments,
    postures,
    rate_of,
    ring,
    stamp,
    turn,
    wander,
)
from ingestion.readers.streams import STANDARD_GRAVITY

FOREARM_M = 0.25
GRIP_M = 0.07  # From the rim to the watch.
LINK_M = 0.35  # Shoulder to elbow, and elbow to grip.
RIM_SHARE = 0.88  # Of the wheel's radius.
FINGER_SHARES = np.array([[0.45], [1.3], [0.75]], np.float32)  # Fingers shake a wrist mostly sideways.
SETTLE = 1 - ease(clock(MODEL_HZ))


@dataclass(frozen=True)
class Pose:
    """The forearm's pitch above level and its roll, and the hand's own acceleration on the chair's axes."""

    pitch_rad: Curve
    roll_rad: Curve
    acceleration: Curve


def wrist(scene: Scene, gyroscope: bool) -> Motion:
    rng = generator(scene.seed, "wrist")
    propelling = scene.drive is not None and len(scene.drive.strokes_s) > 0
    pose = (
        _propelling(scene, scene.drive, rng) if scene.drive and propelling else POSES.get(scene.kind, _rest)(scene, rng)
    )
    for angle, first, last in zip((pose.pitch_rad, pose.roll_rad), *scene.arm_rad, strict=True):
        angle[:MODEL_HZ] += (first - angle[:MODEL_HZ]) * SETTLE
        angle[-MODEL_HZ:] += (last - angle[-MODEL_HZ:]) * SETTLE[::-1]
    world, vibration = pose.acceleration, None
    if scene.drive:
        carrier = frame(scene, False)
        world = world + carrier.acceleration
        vibration = 0.03 * propelling * np.abs(pose.acceleration[0])  # The strap rattles on a swinging arm.
        if carrier.vibration is not None:
            vibration += 0.3 * carrier.vibration
    else:
        world[2] += STANDARD_GRAVITY
    along, normal = turn(world[0], world[2], pose.pitch_rad)
    if not propelling:
        pitching = rate_of(pose.pitch_rad)
        along -= FOREARM_M * pitching**2
        normal += FOREARM_M * rate_of(pitching)
    acceleration = np.array([along, *turn(world[1], normal, pose.roll_rad)])
    rotation = _rotation(scene, pose) if gyroscope else None
    return Motion(acceleration, rotation, vibration)


def _rotation(scene: Scene, pose: Pose) -> Curve:
    yaw = scene.drive.yaw_rad_s if scene.drive else np.zeros(scene.n, np.float32)
    along, normal = turn(np.zeros_like(yaw), yaw + 0.15 * pose.acceleration[1], pose.pitch_rad)
    return np.array([along + rate_of(pose.roll_rad), *turn(-rate_of(pose.pitch_rad), normal, pose.roll_rad)])


def _propelling(scene: Scene, drive: Drive, rng: Generator) -> Pose:
    """The hand follows the rim through the push, then loops back; the forearm follows from shoulder and elbow."""
    n, traits, radius_m = scene.n, scene.traits, scene.persona.wheel_diameter_m / 2
    t, (contact, release, ready) = clock(n), drive.strokes_s.T
    at_release = drive.speed_m_s[np.minimum((release * MODEL_HZ).astype(np.intp), n - 1)]
    arcs = np.minimum(0.85 * at_release / radius_m * (release - contact), traits.arc_rad)
    takes = -traits.contact_rad * arcs / traits.arc_rad + rng.normal(0, 0.05, len(arcs))
    k = np.maximum(np.searchsorted(contact, t, side="right") - 1, 0)
    pushed = np.clip((t - contact[k]) / (release - contact)[k], 0, 1)
    back = np.clip((t - release[k]) / (ready - release)[k], 0, 1)
    # The hand leaves the rim and meets it again at most of the rim's speed, so it overshoots at both ends.
    follow = np.minimum(0.7 * arcs / (release - contact) * (ready - release), 2.5)[k]
    to_next = (np.append(takes[1:], takes[-1]) - takes - arcs)[k]
    on_rim = takes[k] + arcs[k] * (0.7 * pushed + 0.3 * ease(pushed))
    angle = on_rim + to_next * back**2 * (3 - 2 * back) + follow * back * (1 - back) * (1 - 2 * back)
    loop_m = (traits.loop_m + traits.figure_of_eight_m * 2 * np.cos(np.pi * back)) * np.sin(np.pi * back) ** 2
    reach_m = RIM_SHARE * radius_m + loop_m * (arcs / traits.arc_rad * rng.lognormal(0, 0.2, len(arcs)))[k]
    forward, up = reach_m * np.sin(angle), reach_m * np.cos(angle)
    ahead, below = forward + 0.03, traits.shoulder_m - up
    elbow = np.arccos(0.95 * np.tanh((np.hypot(ahead, below) / (2 * LINK_M) / 0.95) ** 4) ** 0.25)
    pitch = np.arctan2(-below, ahead) + elbow
    outward = rng.uniform(0.01, 0.04) * np.sin(np.pi * back) ** 2
    place = np.array([forward - GRIP_M * np.cos(pitch), outward, up - GRIP_M * np.sin(pitch)], np.float32)
    acceleration = rate_of(rate_of(place))
    acceleration += jitter(rng, n) * (0.3 + rng.uniform(0.06, 0.2) * np.abs(acceleration).sum(axis=0))
    for row in acceleration:
        strikes = at_release * rng.normal(rng.normal(0, 3.5), 2, len(arcs))
        stamp(row, (contact * MODEL_HZ).astype(np.int64), strikes, ring(7, 0.06))
    roll = rng.uniform(0.9, 1.5) + rng.uniform(0.1, 0.4) * angle + 0.12 * wander(rng, n, 0.5)[0]
    return Pose(pitch.astype(np.float32), roll.astype(np.float32), acceleration)


def _off(scene: Scene, rng: Generator) -> Pose:
    pitch, roll = (np.full(scene.n, angle, np.float32) for angle in rng.uniform((-0.2, -2), (0.2, 2)))
    return Pose(pitch, roll, np.zeros((3, scene.n), np.float32))


def _settled(
    scene: Scene, rng: Generator, shifts_per_min: float, spread_rad: float, activity: Curve, lean_rad: float = 0.0
) -> Pose:
    """An arm that keeps a posture until it takes another, and meanwhile moves by `activity`, in m/s²."""
    n, shifts = scene.n, moments(rng, scene.n, shifts_per_min * scene.traits.restlessness)
    move_s = rng.uniform(0.8, 1.5)
    stamp(activity, shifts, spread_rad * rng.lognormal(1.2, 0.6, len(shifts)), hump(move_s + 0.6))
    pitch = postures(rng, n, shifts, spread_rad, move_s) + lean_rad
    roll = postures(rng, n, shifts, 1.4 * spread_rad, move_s) + rng.uniform(0, 0.7)
    roll += 0.05 * activity * wander(rng, n, 0.4)[0]
    acceleration = jitter(rng, n) * activity
    acceleration *= FINGER_SHARES
    return Pose(pitch, roll, acceleration)


def _rest(scene: Scene, rng: Generator) -> Pose:
    fidgets = scene.kind != "still"
    stirring = bursts(rng, scene.n, 1.5, 1.1 if fidgets else 1.8) * rng.uniform(0.1, 0.4)
    return _settled(scene, rng, 1.5 if fidgets else 0.5, 0.45, stirring + rng.uniform(0.015, 0.04))


def _fingers(scene: Scene, rng: Generator) -> Pose:
    """Typing, writing or a phone: bursts of small quick movement, in much the same posture."""
    size, lean_rad = {"typing": (0.65, 0.05), "writing": (0.55, 0.0), "phone": (0.3, 0.5)}[scene.kind]
    size *= rng.lognormal(0, 0.3)
    busy = bursts(rng, scene.n, 1.0, rng.uniform(-1.2, -0.3)) * np.exp(0.45 * wander(rng, scene.n, 0.3)[0])
    return _settled(scene, rng, 3, 0.15, size * (busy + 0.15), lean_rad)


def _eating(scene: Scene, rng: Generator) -> Pose:
    n = scene.n
    pose = _settled(scene, rng, 5, 0.2, rng.uniform(0.4, 0.8) * (bursts(rng, n, 1.2, -0.4) + 0.25))
    bites = np.cumsum(rng.uniform(6, 18, n // (6 * MODEL_HZ) + 1) * MODEL_HZ).astype(np.int64) - 5 * MODEL_HZ
    lift = stamp(
        np.zeros(n, np.float32), bites, rng.uniform(0.7, 1.1, len(bites)), np.tanh(2 * hump(rng.uniform(3, 5)))
    )
    cutlery = wander(rng, n, 0.24, 3) * (0.8 * bursts(rng, n, 1.5, -0.3))
    return Pose(pose.pitch_rad + lift, pose.roll_rad + rng.uniform(0.5, 1.3) * lift, pose.acceleration + cutlery)


def _reaching(scene: Scene, rng: Generator) -> Pose:
    """Housework, a transfer or table tennis: large movements with no steady rhythm."""
    n = scene.n
    size, knot_s = {"housework": (1.5, 0.24), "transfer": (1.3, 0.28), "table_tennis": (2.8, 0.2)}[scene.kind]
    busy = rng.lognormal(0, 0.25) * (0.35 + 0.65 * bursts(rng, n, 2, -0.9))
    snatches = 0.7 * np.exp(0.6 * wander(rng, n, 0.24)[0])
    pitch, roll = 0.38 * wander(rng, n, 1.2, 2) + 0.2 * busy * wander(rng, n, 0.36, 2)
    acceleration = size * busy * (wander(rng, n, knot_s, 3) + 0.8 * wander(rng, n, 0.08, 3) + snatches * jitter(rng, n))
    return Pose(pitch - (0.8 if scene.kind == "transfer" else 0.1), 1.6 * roll + 0.7, acceleration)


def _repeating(scene: Scene, rng: Generator) -> Pose:
    """Weights, bands or an arm crank."""
    n, low_hz, high_hz = scene.n, *{"weights": (0.25, 0.5), "bands": (0.35, 0.7), "arm_crank": (0.8, 1.4)}[scene.kind]
    hz = (scene.step.cadence_hz or rng.uniform(low_hz, high_hz)) * (1 + 0.04 * wander(rng, n, 3)[0])
    phase = (2 * np.pi * np.cumsum(hz, dtype=np.float64) / MODEL_HZ % (2 * np.pi)).astype(np.float32)
    swing, peak = np.sin(phase) + 0.08 * np.sin(3 * phase), (2 * np.pi * hz) ** 2
    acceleration = jitter(rng, n) * rng.uniform(0.2, 0.7) + 0.3 * wander(rng, n, 0.24, 3)
    if scene.kind == "arm_crank":
        acceleration[::2] -= rng.uniform(0.11, 0.16) * peak * np.array([np.cos(phase), np.sin(phase)])
        lean_rad, range_rad = rng.uniform(0, 0.4), rng.uniform(0.1, 0.2)
    else:
        acceleration[rng.integers(3)] -= rng.uniform(0.05, 0.25) * peak * swing
        lean_rad, range_rad = rng.uniform(-0.3, 0.8), rng.uniform(0.15, 1.0 if scene.kind == "weights" else 0.5)
    roll = rng.uniform(0, 2.5) + rng.uniform(0, 0.3) * swing + 0.08 * wander(rng, n, 1)[0]
    return Pose((lean_rad + range_rad * swing).astype(np.float32), roll, acceleration)


POSES: dict[str, Callable[[Scene, Generator], Pose]] = {
    "off": _off,
    "eating": _eating,
    **dict.fromkeys(("typing", "writing", "phone"), _fingers),
    **dict.fromkeys(("housework", "transfer", "table_tennis"), _reaching),
    **dict.fromkeys(("weights", "bands", "arm_crank"), _repeating),
}

"""What a wrist goes through. Its axes point along the forearm, across it, and out of the back of the hand."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from analytics.simulator.chair import Motion, frame
from analytics.simulator.drive import Drive
from analytics.simulator.ride import ride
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
from analytics.simulator.strokes import GRIP_M, LINK_M, RIM_SHARE, arm
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import STANDARD_GRAVITY

__all__ = ["GRIP_M", "LINK_M", "POSES", "RIM_SHARE", "Pose", "wrist"]

FOREARM_M = 0.25
FINGER_SHARES = np.array([[0.45], [1.3], [0.75]], np.float32)  # Fingers shake a wrist mostly sideways.
SETTLE = 1 - ease(clock(MODEL_HZ))


@dataclass(frozen=True)
class Pose:
    """The forearm's pitch above level and its roll, and the hand's own acceleration on the chair's axes.

    `splay_rad` turns the forearm out of the upright plane that runs fore and aft.
    """

    pitch_rad: Curve
    roll_rad: Curve
    acceleration: Curve
    splay_rad: Curve | None = None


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
    if scene.step.activity == Activity.VEHICLE:
        carried, vibration = ride(scene)
        world, vibration = world + carried, 0.4 * vibration
    along, normal = turn(world[0], world[2], pose.pitch_rad)
    along, across = (along, world[1]) if pose.splay_rad is None else turn(along, world[1], pose.splay_rad)
    if not propelling:
        pitching = rate_of(pose.pitch_rad)
        along -= FOREARM_M * pitching**2
        normal += FOREARM_M * rate_of(pitching)
    acceleration = np.array([along, *turn(across, normal, pose.roll_rad)])
    rotation = _rotation(scene, pose) if gyroscope else None
    return Motion(acceleration, rotation, vibration)


def _rotation(scene: Scene, pose: Pose) -> Curve:
    yaw = scene.drive.yaw_rad_s if scene.drive else np.zeros(scene.n, np.float32)
    along, normal = turn(np.zeros_like(yaw), yaw + 0.15 * pose.acceleration[1], pose.pitch_rad)
    return np.array([along + rate_of(pose.roll_rad), *turn(-rate_of(pose.pitch_rad), normal, pose.roll_rad)])


def _propelling(scene: Scene, drive: Drive, rng: Generator) -> Pose:
    n, (contact, release, _) = scene.n, drive.strokes_s.T
    own = arm(drive, scene.traits, scene.persona.wheel_diameter_m / 2, rng)
    acceleration = rate_of(rate_of(own.watch_m))
    acceleration += jitter(rng, n) * rng.uniform(0.1, 1) * (0.3 + 0.15 * np.abs(acceleration).sum(axis=0))
    at_release = drive.speed_m_s[np.minimum((release * MODEL_HZ).astype(np.intp), n - 1)] * rng.uniform(0.1, 1)
    for row in acceleration:
        strikes = at_release * rng.normal(rng.normal(0, 3.5), 2, len(contact))
        stamp(row, (contact * MODEL_HZ).astype(np.int64), strikes, ring(7, 0.06))
    forward, outward, up = own.forearm
    return Pose(np.arctan2(up, forward), own.roll_rad, acceleration, np.arcsin(outward))


def _walking(scene: Scene, rng: Generator) -> Pose:
    """The arm hangs and swings once a stride, and the body rises and falls at each footfall."""
    n = scene.n
    hz = (scene.step.cadence_hz or rng.uniform(1.3, 1.95)) * (1 + 0.03 * wander(rng, n, 2)[0])
    footfall = (2 * np.pi * np.cumsum(hz, dtype=np.float64) / MODEL_HZ % (4 * np.pi)).astype(np.float32)
    swing = rng.uniform(0.08, 0.35) * (1 + 0.15 * wander(rng, n, 1.5)[0]) * np.sin(footfall / 2)
    acceleration = 0.3 * wander(rng, n, 0.16, 3) + 0.25 * jitter(rng, n)
    acceleration[0] += 0.5 * FOREARM_M * rate_of(rate_of(swing)) + 0.5 * np.sin(footfall + rng.uniform(0, 2 * np.pi))
    acceleration[1] += 0.4 * np.sin(footfall / 2 + rng.uniform(0, 2 * np.pi))
    acceleration[2] += rng.uniform(1.2, 2.4) * (np.cos(footfall + rng.normal(0, 0.6)) + 0.25 * np.sin(2 * footfall))
    return Pose(swing - rng.uniform(1.1, 1.45), 1.3 + 0.1 * wander(rng, n, 1)[0], acceleration)


def _asleep(scene: Scene, rng: Generator) -> Pose:
    """The arm lies quite still, but for a turn every ten minutes or so."""
    return _settled(scene, rng, 0.1, 0.6, np.full(scene.n, 0.005, np.float32))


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
    "walking": _walking,
    "asleep": _asleep,
    **dict.fromkeys(("typing", "writing", "phone"), _fingers),
    **dict.fromkeys(("housework", "transfer", "table_tennis"), _reaching),
    **dict.fromkeys(("weights", "bands", "arm_crank"), _repeating),
}

"""What the frame and the right wheel go through. The frame's axes point forward, left and up."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from analytics.simulator.drive import Drive
from analytics.simulator.ride import ride
from analytics.simulator.scene import Scene, generator
from analytics.simulator.shapes import (
    MODEL_HZ,
    Curve,
    bursts,
    hump,
    jitter,
    moments,
    rate_of,
    ring,
    stamp,
    turn,
    wander,
)
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import STANDARD_GRAVITY

# How hard a parked chair's occupant shakes it, in m/s², and how often a minute they nudge or knock it.
OCCUPANT = {
    Activity.REST: (0.025, 0.25),
    Activity.DESK_WORK: (0.04, 0.5),
    Activity.ARM_ACTIVITY: (0.11, 1.5),
}


@dataclass(frozen=True)
class Motion:
    """Three rows each of m/s² and rad/s. `vibration` is broadband, in m/s² per root hertz, and is added on sampling."""

    acceleration: Curve
    rotation: Curve | None  # Worked out only for a gyroscope.
    vibration: Curve | None = None


def frame(scene: Scene, gyroscope: bool, lever_m: float = 0.0) -> Motion:
    """The frame, `lever_m` in front of the axle."""
    rng = generator(scene.seed, "frame")
    if scene.drive:
        return _rolling(scene.drive, rng, lever_m, scene.traits.rattle * (3 if scene.kind == "sport" else 1))
    acceleration, vibration = ride(scene) if scene.step.activity == Activity.VEHICLE else (_parked(scene, rng)[0], None)
    rotation = acceleration[[1, 0, 2]] * np.float32(0.05) if gyroscope else None
    acceleration[2] += STANDARD_GRAVITY
    return Motion(acceleration, rotation, vibration)


def _parked(scene: Scene, rng: Generator) -> tuple[Curve, Curve | None]:
    """Acceleration without gravity, and how far the chair is nudged from its place."""
    n = scene.n
    if scene.step.activity not in OCCUPANT:
        return np.zeros((3, n), np.float32), None
    size, per_min = OCCUPANT[scene.step.activity]
    size *= scene.traits.restlessness * rng.lognormal(0, 0.3)
    stirring = bursts(rng, n, 2, -1 if scene.step.activity == Activity.ARM_ACTIVITY else 0.6)
    acceleration = wander(rng, n, 0.16, 3) * ((stirring + 0.12) * size)
    acceleration[2] *= 0.4
    knocks, knock = moments(rng, n, per_min / 2), ring(rng.uniform(5, 10), 0.09)
    for row in acceleration:
        stamp(row, knocks, rng.normal(0, 1.2, len(knocks)), knock)
    nudge = hump(rng.uniform(1.2, 3)) ** 2
    starts = moments(rng, n, per_min)
    starts = starts[starts + len(nudge) < n]
    sizes_m = rng.normal(0, 0.006 * len(nudge) / MODEL_HZ, len(starts))
    stamp(acceleration[0], starts, sizes_m, rate_of(rate_of(nudge)))
    return acceleration, stamp(np.zeros(n, np.float32), starts, sizes_m, nudge)


def _rolling(drive: Drive, rng: Generator, lever_m: float, rattle: float) -> Motion:
    speed, yaw, surface = drive.speed_m_s, drive.yaw_rad_s, drive.surface
    n, surge, going = len(speed), rate_of(speed), np.minimum(np.abs(speed) * 2, 1)
    pitch, roll = wander(rng, n, 1.5, 2) * (surface.unevenness_rad * going)
    pitch += drive.slope_rad
    acceleration = np.array([surge - lever_m * yaw**2, speed * yaw + lever_m * rate_of(yaw), np.zeros_like(speed)])
    acceleration += STANDARD_GRAVITY * np.array([np.sin(pitch), roll, np.cos(pitch)])
    if len(drive.strokes_s):
        # No two arms push alike, and each hand strikes the rim as it takes it.
        acceleration[1] += 0.25 * surge * wander(rng, n, 1.5)[0]
        acceleration += (wander(rng, n, 0.08, 3) + jitter(rng, n)) * (
            0.04 * going + 0.6 * rattle * np.tanh(np.abs(surge))
        )
        contacts = (drive.strokes_s[:, 0] * MODEL_HZ).astype(np.int64)
        stamp(acceleration[0], contacts, -0.35 * speed[contacts] * rng.lognormal(0, 0.5, len(contacts)), ring(6, 0.07))
    if drive.gait_rad is not None:
        acceleration[1] += rng.uniform(0.04, 0.16) * going * np.sin(drive.gait_rad / 2)
        acceleration[2] += rng.uniform(0.02, 0.08) * going * np.sin(drive.gait_rad + 1)
    acceleration += jitter(rng, n) * (0.6 * rattle * going * np.exp(0.5 * wander(rng, n, 0.3)[0]))
    bumps = np.flatnonzero(rng.random(n) < surface.bumps_per_m * speed / MODEL_HZ)
    jolts, jolt = speed[bumps] * rng.lognormal(-0.2, 0.8, len(bumps)), ring(rng.uniform(6, 10), 0.07)
    for row, share in zip(acceleration, (-0.6, 0.3, 1.0), strict=True):
        stamp(row, bumps, share * jolts, jolt)
    vibration = (
        surface.vibration * rng.lognormal(-0.1, 0.4) * np.abs(speed) ** 0.8 * np.exp(0.3 * wander(rng, n, 0.4)[0])
    )
    rocking = 0.12 * rattle * going * wander(rng, n, 0.08, 3)
    return Motion(acceleration, np.array([rate_of(roll), -rate_of(pitch), yaw]) + rocking, vibration)


def wheel_angle_rad(scene: Scene) -> Curve:
    radius_m = scene.persona.wheel_diameter_m / 2
    if scene.drive:
        rolled_m = np.cumsum(scene.drive.wheel_m_s, dtype=np.float64) / MODEL_HZ
        return ((scene.travelled_m + rolled_m) / radius_m % (2 * np.pi)).astype(np.float32)
    nudged_m = _parked(scene, generator(scene.seed, "frame"))[1]
    angle = np.full(scene.n, scene.travelled_m / radius_m % (2 * np.pi), np.float32)
    return angle if nudged_m is None else angle + nudged_m / radius_m


def wheel(scene: Scene, gyroscope: bool, from_axle_m: float) -> Motion:
    """A sensor on the spokes, on axes that point outward from the axle, along it, and across."""
    carrier, angle = frame(scene, gyroscope), wheel_angle_rad(scene)
    spin = scene.drive.wheel_m_s / (scene.persona.wheel_diameter_m / 2) if scene.drive else rate_of(angle)

    def on_wheel(vector: Curve) -> Curve:
        along, up = turn(vector[1], vector[2], np.float32(scene.traits.camber_rad))
        across, outward = turn(up, vector[0], angle)
        return np.array([outward, along, across])

    acceleration = on_wheel(carrier.acceleration)
    acceleration[0] -= from_axle_m * spin**2
    acceleration[2] -= from_axle_m * rate_of(spin)
    rotation = None if carrier.rotation is None else on_wheel(carrier.rotation)
    if rotation is not None:
        rotation[1] += spin
    return Motion(acceleration, rotation, None if carrier.vibration is None else 0.7 * carrier.vibration)


def handrim_force(scene: Scene) -> Curve:
    """Three load cells, in newtons: each bears most of a push near it, and some of the rim's weight."""
    angle, effort = wheel_angle_rad(scene), np.zeros(scene.n, np.float32)
    if scene.drive:
        rng = generator(scene.seed, "force")
        for contact_s, release_s, _ in scene.drive.strokes_s:
            start = np.array([round(contact_s * MODEL_HZ)])
            stamp(effort, start, rng.lognormal(3.8, 0.2), np.sqrt(hump(release_s - contact_s)))
    cells = angle + np.array([[0], [2 * np.pi / 3], [4 * np.pi / 3]], np.float32)
    return effort * (1 + 2 * np.cos(cells)) / 3 + 3 * np.sin(cells)

"""What a car, bus or train does to all that it carries. The axes point forward, left and up."""

from dataclasses import dataclass

import numpy as np

from analytics.simulator.scene import Scene, generator
from analytics.simulator.shapes import MODEL_HZ, Curve, bursts, eased, hump, moments, rate_of, ring, stamp, wander


@dataclass(frozen=True)
class Vehicle:
    speed_m_s: float
    surge_m_s2: float
    bend_m_s2: float
    bounce_m_s2: float
    vibration: float  # At speed, in m/s² per root hertz.
    between_stops_s: float


VEHICLES = {
    "car": Vehicle(13, 1.2, 1.4, 0.35, 0.06, 90),
    "bus": Vehicle(10, 0.8, 0.9, 0.3, 0.09, 60),
    "train": Vehicle(18, 0.6, 0.4, 0.12, 0.025, 150),
}


def ride(scene: Scene) -> tuple[Curve, Curve]:
    """Acceleration without gravity, and vibration. It sets off at once, stops now and then, and ends at rest."""
    rng, vehicle, n = generator(scene.seed, "ride"), VEHICLES[scene.kind], scene.n
    times_s, speeds = [0.0], [0.0]
    while times_s[-1] < scene.step.seconds:
        cruise = vehicle.speed_m_s * rng.uniform(0.6, 1.3)
        change_s = cruise / vehicle.surge_m_s2
        legs = [change_s, vehicle.between_stops_s * rng.uniform(0.3, 1.5), change_s, rng.uniform(5, 40)]
        times_s += (times_s[-1] + np.cumsum(legs)).tolist()
        speeds += [cruise, cruise * rng.uniform(0.8, 1.2), 0, 0]
    speed = eased(n, np.array(times_s) * scene.step.seconds / times_s[-2], speeds) * (1 + 0.05 * wander(rng, n, 4)[0])
    going = np.sqrt(np.clip(speed / vehicle.speed_m_s, 0, 2))
    bends = moments(rng, n, 2)
    sideways = stamp(np.zeros(n, np.float32), bends, rng.normal(0, vehicle.bend_m_s2, len(bends)), hump(6))
    rough = vehicle.bounce_m_s2 * going * (0.6 + bursts(rng, n, 4, 0.5))
    acceleration = (wander(rng, n, 0.2, 3) + 0.6 * wander(rng, n, 0.08, 3)) * rough
    acceleration[:2] *= 0.45
    bumps = moments(rng, n, 4)
    stamp(acceleration[2], bumps, rough[bumps] * rng.normal(0, 3, len(bumps)), ring(rng.uniform(1.2, 2), 0.5))
    acceleration[0] += rate_of(speed)
    acceleration[1] += going * (sideways + 0.1 * wander(rng, n, 1.5)[0])
    acceleration[:, -MODEL_HZ:] *= np.linspace(1, 0, MODEL_HZ, dtype=np.float32)
    return acceleration, (vehicle.vibration * (0.1 + going)).astype(np.float32)

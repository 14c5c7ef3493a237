"""A script as sensors would record it, with the truth for each second."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from analytics.simulator import chair, effort
from analytics.simulator.device import Device
from analytics.simulator.drive import Drive
from analytics.simulator.persona import Persona
from analytics.simulator.scene import Scene, generator, stage
from analytics.simulator.script import Step
from analytics.simulator.shapes import MODEL_HZ, Curve
from analytics.simulator.wrist import wrist
from analytics.timeline.seconds import Activity
from ingestion.readers.streams import US_PER_S, Sensor, Stream
from ingestion.samples import BODY, HOUR_S, HOUR_US

SENSORS: dict[str, tuple[Sensor, ...]] = {
    "chair": ("acceleration", "gyroscope"),
    "wrist": ("acceleration", "gyroscope"),
    "wheel": ("acceleration", "gyroscope", "force"),
    BODY: ("heart_rate",),
}


class Simulation:
    """The truth has a value for each second from `start_s`. Samples are made only when they are asked for."""

    def __init__(self, script: Sequence[Step], start_s: int, persona: Persona, seed: int) -> None:
        if not script:
            raise ValueError("A script needs at least one step.")
        self.script, self.persona = tuple(script), persona
        self._seed = (persona.seed, seed)
        self._scenes = stage(script, int(start_s), persona, seed)
        self.start_s, self.end_s = int(start_s), self._scenes[-1].end_s

    @cached_property
    def activity(self) -> NDArray[np.uint8]:
        return np.repeat(np.array([s.activity for s in self.script], np.uint8), [s.seconds for s in self.script])

    @cached_property
    def speed_m_s(self) -> Curve:
        return self._each_second(lambda drive: drive.speed_m_s)

    @cached_property
    def slope_deg(self) -> Curve:
        return self._each_second(lambda drive: np.degrees(drive.slope_rad))

    @cached_property
    def kcal_min(self) -> Curve:
        return np.concatenate([effort.kcal_min(scene) for scene in self._scenes])

    @cached_property
    def push_times_us(self) -> NDArray[np.int64]:
        """When the hand lets go of the rim, which is when the chair is fastest."""
        times_s = [scene.start_s + scene.drive.strokes_s[:, 1] for scene in self._scenes if scene.drive]
        return np.rint(np.concatenate([[], *times_s]) * US_PER_S).astype(np.int64)

    def _each_second(self, curve: Callable[[Drive], Curve]) -> Curve:
        values = np.zeros(self.end_s - self.start_s, np.float32)
        for scene in self._scenes:
            if scene.drive:
                span = slice(scene.start_s - self.start_s, scene.end_s - self.start_s)
                values[span] = curve(scene.drive).reshape(-1, MODEL_HZ).mean(axis=1)
        return values

    def stream(
        self,
        placement: str,
        sensor: Sensor = "acceleration",
        rate_hz: int = MODEL_HZ,
        start_s: int | None = None,
        end_s: int | None = None,
    ) -> Stream:
        """Part of a span has the same samples as the whole. Heart rate is at "body", once a second."""
        return _joined(sensor, list(self._pieces(placement, sensor, rate_hz, start_s, end_s)))

    def blocks(
        self,
        placement: str,
        sensor: Sensor = "acceleration",
        rate_hz: int = MODEL_HZ,
        start_s: int | None = None,
        end_s: int | None = None,
    ) -> Iterator[Stream]:
        """The same samples as `stream`, made as they are needed, a UTC hour at a time."""
        held: list[Stream] = []
        for piece in self._pieces(placement, sensor, rate_hz, start_s, end_s):
            for hour in range(piece.time_us[0] // HOUR_US, piece.time_us[-1] // HOUR_US + 1):
                if held and held[0].time_us[0] // HOUR_US != hour:
                    yield _joined(sensor, held)
                    held = []
                if len(part := piece.between(hour * HOUR_S * US_PER_S, (hour + 1) * HOUR_US)):
                    held.append(part)
        if held:
            yield _joined(sensor, held)

    def _pieces(
        self, placement: str, sensor: Sensor, rate_hz: int, start_s: int | None, end_s: int | None
    ) -> Iterator[Stream]:
        if sensor not in SENSORS.get(placement, ()):
            offered = "; ".join(f"{where}: {', '.join(sensors)}" for where, sensors in SENSORS.items())
            raise ValueError(f"There is no simulated {sensor} at {placement!r}. Choose from {offered}.")
        if sensor != "heart_rate" and rate_hz not in range(10, 501):
            raise ValueError(f"Give a whole rate from 10 to 500 Hz, not {rate_hz}.")
        first_s, last_s = self.start_s if start_s is None else start_s, self.end_s if end_s is None else end_s
        whole = (
            [self._heart_rate]
            if sensor == "heart_rate"
            else self._sampled(placement, sensor, int(rate_hz), first_s, last_s)
        )
        return filter(len, (piece.between(first_s * US_PER_S, last_s * US_PER_S) for piece in whole))

    def _sampled(self, placement: str, sensor: Sensor, rate_hz: int, start_s: int, end_s: int) -> Iterator[Stream]:
        mounting = generator(self._seed, placement)
        device, where = Device.mount(sensor, mounting), mounting.random()
        within_second_us = np.rint(np.arange(rate_hz) * US_PER_S / rate_hz).astype(np.int64)
        for scene in self._scenes:
            if scene.start_s < end_s and scene.end_s > start_s and scene.step.activity != Activity.ABSENT:
                curve, vibration = _sensed(scene, placement, sensor, where)
                values = device.sample(curve, vibration, rate_hz, generator(scene.seed, placement + sensor))
                time_us = np.arange(scene.start_s, scene.end_s)[:, None] * US_PER_S + within_second_us
                yield Stream(sensor, time_us.ravel(), values)

    @cached_property
    def _heart_rate(self) -> Stream:
        rng = generator(self._seed, "heart")
        bpm = effort.heart_rate_bpm(self.persona, self.kcal_min, rng)
        heard = (self.activity > Activity.NOT_WORN) & ~effort.heart_rate_holes(len(bpm), rng)
        return Stream("heart_rate", np.arange(self.start_s, self.end_s) * US_PER_S, bpm[:, None]).rows(heard)


def _sensed(scene: Scene, placement: str, sensor: Sensor, where: float) -> tuple[Curve, Curve | None]:
    """A sensor's curve and its vibration. `where`, from 0 to 1, places it on the frame or along a spoke."""
    if sensor == "force":
        return chair.handrim_force(scene), None
    gyroscope = sensor == "gyroscope"
    if placement == "wrist":
        motion = wrist(scene, gyroscope)
    elif placement == "wheel":
        motion = chair.wheel(scene, gyroscope, from_axle_m=0.02 + 0.1 * where)
    else:
        motion = chair.frame(scene, gyroscope, lever_m=0.45 * where - 0.15)
    if gyroscope and motion.rotation is not None:
        return motion.rotation, None if motion.vibration is None else 0.03 * motion.vibration
    return motion.acceleration, motion.vibration


def _joined(sensor: Sensor, pieces: list[Stream]) -> Stream:
    if not pieces:
        return Stream.empty(sensor)
    axes = np.concatenate([piece.values.T for piece in pieces], axis=1)
    return Stream(sensor, np.concatenate([piece.time_us for piece in pieces]), np.stack(list(axes), axis=1))


def simulate(script: Sequence[Step], start_s: int, *, persona: Persona | None = None, seed: int = 0) -> Simulation:
    """Each seed is another performance of the script, with the sensors mounted anew."""
    return Simulation(script, start_s, persona or Persona(), seed)

"""A sensor as it is strapped on for one recording: its mounting, calibration, noise and resolution."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator

from analytics.simulator.shapes import MODEL_HZ, Curve, jitter

KERNEL_REACH = 8  # In samples of the model, to either side.
STEPS_PER_UNIT = {"acceleration": 64, "gyroscope": 1024, "force": 1}
FULL_SCALE = {"acceleration": 78.0, "gyroscope": 34.9, "force": 65535.0}  # 8 g, 2,000 degrees a second, 16 bits.
VIBRATION_SHARES = np.array([[0.7], [0.55], [1.0]], np.float32)
RESONANCE_HZ = 28  # Of a frame on its tyres.


@dataclass(frozen=True)
class Device:
    sensor: str
    axes: Curve  # From the body's axes to the sensor's, with its errors of gain.
    offset: Curve
    noise: float

    @classmethod
    def mount(cls, sensor: str, rng: Generator) -> "Device":
        """The accelerometer and gyroscope of one placement share their axes when given equal generators."""
        axes, triangle = np.linalg.qr(rng.standard_normal((3, 3)))
        axes *= np.sign(np.diag(triangle))
        axes *= np.linalg.det(axes)
        gains, offset, noise = rng.normal(1, 0.006, 3), rng.standard_normal(3), rng.uniform(0.01, 0.025)
        if sensor == "force":
            axes, offset, noise = 150 * np.eye(3), 36000 + 1000 * offset, 1000 * noise
        elif sensor == "gyroscope":
            offset, noise = 0.004 * offset, 0.15 * noise
        else:
            offset = 0.06 * offset
        return cls(sensor, (axes * gains).astype(np.float32), offset.astype(np.float32), float(noise))

    def sample(self, curve: Curve, vibration: Curve | None, rate_hz: int, rng: Generator) -> Curve:
        """Rows of three values at `rate_hz`."""
        values = resample(curve, rate_hz)
        n, steps = values.shape[1], STEPS_PER_UNIT[self.sensor]
        if vibration is not None:
            values = values + _shaking(rng, n, rate_hz) * vibration[np.arange(n) * MODEL_HZ // rate_hz]
        values = (self.axes * steps) @ values
        values += jitter(rng, n) * (self.noise * steps)
        values += self.offset[:, None] * steps
        np.rint(values, out=values)
        values *= 1 / steps
        return np.clip(values, -FULL_SCALE[self.sensor], FULL_SCALE[self.sensor], out=values).T


def _shaking(rng: Generator, n: int, rate_hz: int) -> Curve:
    """Noise of unit density at low frequencies, which rises to a resonance where the rate can show it."""
    size = 1 << (n - 1).bit_length()
    ratio = np.fft.rfftfreq(size, 1 / rate_hz) / RESONANCE_HZ
    gain = np.sqrt(rate_hz / 2) * np.maximum(
        1 / np.hypot(1 - ratio**2, ratio / 3.5), np.minimum(1 + ratio, 2) * (ratio > 1)
    )
    spectrum = np.fft.rfft(rng.standard_normal((3, size), np.float32)) * gain.astype(np.float32)
    return np.fft.irfft(spectrum)[:, :n].astype(np.float32, copy=False) * VIBRATION_SHARES


@cache
def _kernel(rate_hz: int) -> Curve:
    lag = np.arange(-KERNEL_REACH, MODEL_HZ + KERNEL_REACH)[:, None] - np.arange(rate_hz) * MODEL_HZ / rate_hz
    weights = np.sinc(lag * min(1, rate_hz / MODEL_HZ)) * np.cos(np.pi / 2 * np.clip(lag / KERNEL_REACH, -1, 1)) ** 2
    return (weights / weights.sum(axis=0)).astype(np.float32)


def resample(curve: Curve, rate_hz: int) -> Curve:
    if rate_hz == MODEL_HZ:
        return curve
    padded = np.concatenate([curve[:, [0] * KERNEL_REACH], curve, curve[:, [-1] * KERNEL_REACH]], axis=1)
    seconds = sliding_window_view(padded, MODEL_HZ + 2 * KERNEL_REACH, axis=1)[:, ::MODEL_HZ]
    return (seconds.reshape(-1, seconds.shape[2]) @ _kernel(rate_hz)).reshape(len(curve), -1)

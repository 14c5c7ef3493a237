"""Whether a whole stream can be what it says it is: its unit, its gravity and its rate."""

import numpy as np

from ingestion.readers.common.summary import Quantiles, Steps, magnitudes
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import STANDARD_GRAVITY, US_PER_S, Stream

MIN_RATE_HZ = 10
MAX_RATE_HZ = 500
RATE_TOLERANCE = 0.15
# Consumer gyroscopes end at 2,000 deg/s, which is 35 rad/s; a racing wheel stays below that too.
MAX_TURN_RAD_S = 40
THINNED_FROM_ROWS = 20_000
WINDOW_US = 2 * US_PER_S

NO_GRAVITY = (
    "The acceleration has no gravity in it (linear acceleration), and the analysis needs gravity. Export the total "
    "acceleration: 'Acceleration with g' in phyphox, 'g-Force' in Physics Toolbox, "
    "or the plain accelerometer."
)


class MotionEvidence:
    """Gathers one stream of acceleration or rotation, and judges it at its end, so that no odd start decides."""

    def __init__(self, sensor: str) -> None:
        self._sensor = sensor
        self._steps = Steps()
        self._magnitudes = Quantiles()
        self._window_means = Quantiles()

    def add(self, block: Stream) -> None:
        self._steps.add(block.time_us)
        if len(block) > THINNED_FROM_ROWS:
            block = block.rows(slice(None, None, 5))
        sizes = magnitudes(block.values)
        if self._sensor != "acceleration":
            self._magnitudes.add(sizes)
            return
        # Loggers fill the time in which they stored nothing with zeros.
        measured = block if sizes.all() else block.rows(sizes > 0)
        if len(measured):
            self._magnitudes.add(sizes[sizes > 0])
            starts = np.flatnonzero(np.diff(measured.time_us // WINDOW_US, prepend=-(2**50)))
            sums = np.add.reduceat(measured.values, starts, dtype=np.float64)
            self._window_means.add(magnitudes(sums) / np.diff(starts, append=len(measured)))

    def check_values(self) -> None:
        if self._sensor == "acceleration":
            self._check_gravity()
        elif (fastest := self._magnitudes.at(0.99)) > MAX_TURN_RAD_S * 3**0.5:
            raise BadInput(
                f"The gyroscope reaches {fastest:.0f} rad/s, which is too fast for that unit: the values look like "
                "deg/s. Name the unit in the header, as in 'gyro_x (deg/s)'."
            )

    def _check_gravity(self) -> None:
        if not len(self._magnitudes):
            raise BadInput("Every acceleration value is zero, so the sensor recorded nothing. Record or export again.")
        level = self._magnitudes.at(0.5)
        steady = self._window_means.at(0.5)
        floor = self._magnitudes.at(0.1)

        def rests_near(gravity: float) -> bool:
            # On a turning wheel gravity averages out, but the magnitude still keeps away from zero.
            return (steady > 0.4 * gravity or floor > 0.55 * gravity) and floor < 2.5 * gravity and level < 5 * gravity

        if rests_near(STANDARD_GRAVITY):
            return
        if level > STANDARD_GRAVITY * 2.5 and max(steady, floor) > 0.4 * level:
            raise BadInput(_too_large(level))
        if rests_near(1) and max(steady, floor) > 0.6 * level:
            raise BadInput(
                f"The acceleration rests near {level:.2g} m/s² where gravity gives 9.8: the values look like g, which "
                "contradicts their unit (m/s² unless the header names one). Name the unit in the header, as in "
                "'acc_x (g)'."
            )
        if 0.8 < level * 1000 / STANDARD_GRAVITY < 1.2 and steady > 0.9 * level:
            raise BadInput("The acceleration rests near 1 mg: the values look like g. Correct the unit in the header.")
        raise BadInput(NO_GRAVITY)

    def check_rate(self, warnings: list[str], as_written: bool) -> None:
        rate_hz = self._steps.rate_hz
        if rate_hz is None and self._sensor == "acceleration":
            problem = "All acceleration samples have the same time. Export a recording with a time for each sample."
        elif rate_hz is None:
            return
        elif self._steps.mean_rate_hz > 10 * MAX_RATE_HZ:
            raise BadInput(
                f"The times give a rate of {rate_hz:,.0f} Hz, so they contradict their unit. Correct the time column's "
                "unit in the header, as in 'time (s)'."
            )
        elif self._steps.mean_rate_hz > MAX_RATE_HZ * (1 + RATE_TOLERANCE):
            warnings.append(
                f"The {self._sensor} has a rate of {rate_hz:,.0f} Hz, above the {MAX_RATE_HZ} Hz that the analysis is "
                "made for. If the sensor was not that fast, name the time column's unit in the header."
            )
            return
        elif rate_hz >= MIN_RATE_HZ * (1 - RATE_TOLERANCE):
            return
        elif self._steps.repeats > 4 * len(self._steps):
            problem = (
                f"Many {self._sensor} samples share each time, so the times have lost their fractions of a second, as "
                "happens in a spreadsheet. Use the original export, or save the times with milliseconds."
            )
        else:
            problem = (
                f"The {self._sensor} has a rate of {rate_hz:.3g} Hz, and the analysis needs at least {MIN_RATE_HZ} Hz. "
                "Record at 50 Hz or export the raw samples; if the time is not in seconds, name its unit in the header."
            )
        if not as_written and self._sensor == "acceleration":
            raise BadInput(problem)
        warnings.append(problem)


def _too_large(level: float) -> str:
    times = level / STANDARD_GRAVITY
    if 6 < times < 20:
        return (
            f"The acceleration rests near {times:.2g} g where gravity gives 1: the values look like m/s², which "
            "contradicts their unit, g. Correct the unit in the header, as in 'acc_x (m/s^2)'."
        )
    return (
        f"The acceleration rests near {times:,.0f} times gravity, so its values contradict their unit (m/s² unless the "
        "header names one). If they are mg, say so in the header, as in 'acc_x (mg)'; if they are counts, export the "
        "raw acceleration."
    )

"""Whether a whole stream can be what it says it is: its unit, its gravity and its rate."""

from ingestion.readers.common import gravity, turning
from ingestion.readers.common.packets import LONGEST_PERIOD_US
from ingestion.readers.common.summary import Steps
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import STANDARD_GRAVITY, US_PER_S, Stream

MIN_RATE_HZ = 10
MAX_RATE_HZ = 500
RATE_TOLERANCE = 0.15
MAX_TURN_RAD_S, THINNED_FROM_ROWS, WINDOW_US = turning.MAX_TURN_RAD_S, gravity.THINNED_FROM_ROWS, gravity.WINDOW_US

NO_GRAVITY = (
    "The acceleration has no gravity in it (linear acceleration), and the analysis needs gravity. Export the total "
    "acceleration: 'Acceleration with g' in phyphox, 'g-Force' in Physics Toolbox, "
    "or the plain accelerometer."
)
_UNSIGNED = " No value is negative: if they were written unsigned, export them with their sign."
_ROUNDED = "as when a spreadsheet rounds them. Use the original export, or save the times with milliseconds."


class MotionEvidence:
    """Gathers one stream of acceleration or rotation, and judges it at its end, so that no odd start decides."""

    def __init__(self, sensor: str) -> None:
        self._sensor = sensor
        self._steps = Steps()
        self._gravity = gravity.Gravity()
        self._speeds = turning.Speeds()

    def add(self, block: Stream) -> None:
        self._steps.add(block.time_us, block.values)
        (self._gravity if self._sensor == "acceleration" else self._speeds).add(block)

    def check_values(self) -> None:
        if self._sensor == "acceleration":
            self._check_gravity()
        elif self._speeds.are_too_fast:
            raise BadInput(
                f"The gyroscope reaches {self._speeds.fastest:.0f} rad/s, which is too fast for that unit: the values "
                "look like deg/s. Give that unit, or name it in the header, as in 'gyro_x (deg/s)'."
            )

    def _check_gravity(self) -> None:
        found = self._gravity
        if not len(found.sizes):
            raise BadInput("Every acceleration value is zero, so the sensor recorded nothing. Record or export again.")
        if found.rests_near(STANDARD_GRAVITY) or found.is_seen_at(STANDARD_GRAVITY):
            return
        level, steady, floor = found.sizes.at(0.5), found.means.at(0.5), found.sizes.at(0.1)
        if level > STANDARD_GRAVITY * 2.5 and max(steady, floor) > 0.4 * level:
            raise BadInput(_too_large(level) + _UNSIGNED * (not found.has_negatives))
        if found.rests_near(1) and max(steady, floor) > 0.6 * level:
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
            problem = f"All acceleration samples have the same time, {_ROUNDED}"
        elif rate_hz is None:
            return
        elif self._are_rounded():
            problem = f"Many {self._sensor} samples share each time, and the times have lost their seconds, {_ROUNDED}"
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
        elif max(rate_hz, self._steps.best_rate_hz) >= MIN_RATE_HZ * (1 - RATE_TOLERANCE):
            return
        else:
            problem = (
                f"The {self._sensor} has a rate of {rate_hz:.3g} Hz, and the analysis needs at least {MIN_RATE_HZ} Hz. "
                "Record at 50 Hz or export the raw samples; if the time is not in seconds, name its unit in the header."
            )
        if not as_written and self._sensor == "acceleration":
            raise BadInput(problem)
        warnings.append(problem)

    def _are_rounded(self) -> bool:
        periods_us = self._steps.packet_periods_us
        if len(periods_us):
            return periods_us.at(0.5) >= LONGEST_PERIOD_US and self._steps.repeats > len(self._steps) / 2
        return self._steps.repeats > 4 * len(self._steps) and (self._steps.rate_hz or 0) * LONGEST_PERIOD_US <= US_PER_S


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

"""What was wrong with a recording, what was done about it, and what to do, in words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ingestion.faults.calibration import resting_g
from ingestion.faults.findings import Fault, Span, seconds_in, united
from ingestion.faults.offsets import Offset
from ingestion.faults.repairs import Kind, Repairs
from ingestion.faults.series import Series
from ingestion.faults.settling import accelerometers
from ingestion.faults.wild import LOWEST_RATE_HZ
from ingestion.readers.streams import US_PER_S

FAR_FROM_1_G = 0.1
_NOTABLE_ERROR_G = 0.03
_NOTABLE_SPREAD = 50
_RESTART = "Restart the sensor; if it happens again, have it replaced."
_FAULTS: dict[Fault, tuple[str, str]] = {
    "rate": (
        f"its rate fell below {LOWEST_RATE_HZ} Hz",
        "Switch off battery saving for the app that records, and keep the sensor near the phone.",
    ),
    "frozen": ("its values froze in mid-movement", _RESTART),
    "stale": ("its values were seldom renewed", "Switch off battery saving for the app that records."),
    "stuck": ("an axis was stuck at one value", _RESTART),
    "copied": ("one axis was a copy of another", "Check the columns of the export, or restart the sensor."),
    "garbage": ("it gave values that no movement gives", "Check its battery and its contacts."),
    "clipped": ("most samples were at the end of its range", "Set a range of 8 g or more, and fasten it firmly."),
    "held": (
        "it stayed the same to the beat",
        "Wet the strap and check its battery. A pacemaker can hold a rate too, and then it is no fault.",
    ),
}
_SENSORS = {"acceleration": "accelerometer", "gyroscope": "gyroscope", "heart_rate": "heart rate"}


@dataclass(frozen=True)
class Notice:
    """`applied` is None where there is nothing to apply or undo. A `routine` repair needs no one's attention."""

    kind: Kind
    found: str
    done: str
    advice: str = ""
    applied: bool | None = True
    spans: Sequence[Span] = ()
    routine: bool = False

    @property
    def text(self) -> str:
        return " ".join(filter(None, (self.found, self.done, self.advice)))


def notices(series: Sequence[Series], repairs: Repairs) -> list[Notice]:
    """For all the series of one recording."""
    series = [each for each in series if each.placement]
    return [*_faults(series, repairs), *_clock(series, repairs), *_gravity(series, repairs)]


def duration(seconds: float) -> str:
    minutes, rest_s = divmod(round(abs(seconds)), 60)
    if minutes < 2:
        return f"{round(abs(seconds))} s"
    counts = (minutes // 60, "h"), (minutes % 60, "min"), (rest_s, "s")
    return " ".join(f"{count} {unit}" for count, unit in counts if count)


def _faults(series: Sequence[Series], repairs: Repairs) -> Iterator[Notice]:
    spans: dict[Fault, list[Span]] = defaultdict(list)
    sensors: dict[Fault, dict[str, None]] = defaultdict(dict)
    for each in series:
        for fault, span in (pair for hour in each.all_findings() for pair in each.faults(hour)):
            spans[fault].append(span)
            sensors[fault][_SENSORS[each.sensor]] = None
    for fault, (what, advice) in _FAULTS.items():
        if fault in spans:
            applied = fault not in repairs.undone
            found = f"The {' or '.join(sensors[fault])} was faulty for {duration(seconds_in(spans[fault]))}: {what}."
            done = "That time is left out." if applied else "That time is counted all the same, as was asked."
            yield Notice(fault, found, done, advice, applied, united(spans[fault]))


def _clock(series: Sequence[Series], repairs: Repairs) -> Iterator[Notice]:
    if (samples := sum(hour.spread for each in series for hour in each.all_findings())) >= _NOTABLE_SPREAD:
        applied = "packets" not in repairs.undone
        done = "They were spread evenly." if applied else "They keep those times, and each time counts once."
        found = f"{samples:,} samples share their times, or came in bursts."
        yield Notice("packets", found, done, "If the app can, let it give each sample its own time.", applied)
    if step_us := max((each.step_us for each in series), default=0):
        applied = "steps" not in repairs.undone
        done = "They were moved to follow on." if applied else "They keep their times, and each second counts once."
        found = f"The clock stepped back by {duration(step_us / US_PER_S)} in all, and new samples followed."
        yield Notice("steps", found, done, "Set the clock before recording, not during it.", applied)
    if repairs.offset:
        yield _offset(repairs.offset, repairs)


def _offset(offset: Offset, repairs: Repairs) -> Notice:
    side = "behind" if offset.seconds > 0 else "ahead of"
    drift = f", and {'loses' if offset.drift > 0 else 'gains'} {duration(offset.drift * 86400)} a day"
    found = (
        f"Going by the movement that both felt, this sensor's clock {'is' if offset.is_sure else 'may be'} "
        f"{duration(offset.seconds)} {side} the {repairs.offset_from}'s{drift if offset.drift else ''}."
    )
    if repairs.clock is offset:
        return Notice("offset", found, "Its samples were moved to match.", "Set both clocks before the next recording.")
    if "offset" in repairs.undone:
        return Notice("offset", found, "It keeps its own times, as was asked.", applied=False)
    advice = "If both recorded the same outing, correct its times, or some minutes may count twice."
    return Notice("offset", found, "That is not certain, so nothing was moved.", advice, applied=False)


def _gravity(series: Sequence[Series], repairs: Repairs) -> Iterator[Notice]:
    applied = "calibration" not in repairs.undone
    if fit := repairs.calibration:
        found = f"At rest the wrist's accelerometer was {fit.error_before_g * 1000:.0f} mg from gravity."
        done = f"It was calibrated from its own still moments, to {fit.error_after_g * 1000:.0f} mg."
        done = done if applied else "It is not calibrated, as was asked."
        yield Notice("calibration", found, done, applied=applied, routine=fit.error_before_g < _NOTABLE_ERROR_G)
    moving = [each for each in accelerometers(series) if not (fit and applied and each.is_calibrated_by_itself)]
    for placement in sorted({each.placement for each in moving}):
        size = resting_g(hour for each in moving if each.placement == placement for hour in each.all_findings())
        if size is not None and abs(size - 1) > FAR_FROM_1_G:
            found = f"The {placement}'s accelerometer rests at {size:.2f} g, where gravity gives 1."
            advice = "Check its unit, or have the sensor calibrated."
            yield Notice("gravity", found, "Its samples were kept, so effort may be misjudged.", advice, None)

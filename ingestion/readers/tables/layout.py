"""Which columns of a header hold which sensor, and which may hold the time."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from ingestion.readers.common import notes
from ingestion.readers.common.plausibility import NO_GRAVITY
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import COLUMNS, Sensor
from ingestion.readers.tables.headings import COUNTS, G, Heading, Unit, heading

Kind = Literal["acceleration", "linear", "gravity", "gyroscope", "force"]

EXPECTED = "a column 'time', and acc_x, acc_y, acc_z or gyro_x, gyro_y, gyro_z or heart_rate"
NO_TIME_COLUMN = (
    "The table has no time column. Add one named 'time', with ISO 8601 times or seconds since 1970, or a first line "
    "such as 'Sample rate: 50 Hz'."
)

_TIME = re.compile(
    r"time(?!zone)|(?<!up)(?<!vali)date|stamp|elapsed|epoch|clock|unix|yyyy|zeit|datum|temps|heure|tiempo|tempo|fecha|"
    r"hora|tijd|czas|время|時刻|時間|时间|^(t|ts|s|utc|secs?|(milli|micro|nano)?seconds?|ms|millis|micros|nanos|day)$"
)
_OTHER_TIME = re.compile(
    r"location|gps|heading|magnet|pedometer|battery|altimeter|orientation|^ip|activity|birth|delta"
)
_HEART_RATE = re.compile(
    r"(polar|watch|ecg|ppg)?(heartrate|hr|bpm|beatsper(minute)?|pulse?|pulserate|herzfrequenz|hf|fc)(bpm|value)?"
)
_NOT_MOTION = re.compile(
    r"magn|^mag|orient|quat|angle|euler|compass|heading|location|^pos|bias|drift|std|jerk|accuracy"
)
_ROTATION = re.compile(r"gyr|giros|rotationrate|rotrate|ang(ular)?(vel|rate|speed)|omega|^[wω]$")
_ACCELERATION = re.compile(r"acc|acel|beschl|versnel|^gf(orce)?$|^a$")
_WITH_GRAVITY = re.compile(r"(including|incl|with)g|total")
_LINEAR = re.compile(r"linear|^lin|lin$|lineal|useracc|freeacc|dynamic|(without|no)g")


@dataclass(frozen=True)
class Channel:
    """A sensor's columns, each with the factor to SI. Where `plus` is set, its values are added.

    `is_named` is false where nothing gave the unit. `zero` is the number that stands for 0.
    """

    sensor: Sensor
    columns: tuple[int, ...]
    factors: tuple[float, ...]
    plus: "Channel | None" = None
    is_named: bool = True
    zero: float = 0

    @property
    def all_columns(self) -> tuple[int, ...]:
        return self.columns + (self.plus.columns if self.plus else ())


@dataclass
class Layout:
    channels: list[Channel]
    lacks_gravity: bool = False
    warnings: list[str] = field(default_factory=list)


def time_columns(header: Sequence[str]) -> list[int]:
    names = [heading(cell).name for cell in header]
    found = [index for index, name in enumerate(names) if _TIME.search(name) and not _OTHER_TIME.search(name)]
    found = [index for index in found if len(names[index]) < 60]
    # pandas writes its index, which is often the time, under an empty heading.
    return sorted(found, key=lambda index: not names[index].startswith(("acc", "time")))[:8] or [0] * (
        names[:1] == [""]
    )


def _kind(found: Heading, context: str) -> Kind | None:
    """`context` is the name of the sheet or zip member, which may be all that tells its x, y and z apart."""
    quantity = found.unit.quantity if found.unit and found.unit != COUNTS else None
    stem = found.stem or context
    if re.fullmatch(r"force|f", stem):
        return "force"
    if _NOT_MOTION.search(stem) or quantity == "other":
        return None
    if quantity == "rotation" or _ROTATION.search(stem) or (stem == "g" and quantity is None):
        return "gyroscope"
    if not _WITH_GRAVITY.search(stem):
        if _LINEAR.search(stem) or context.startswith("linear"):
            return "linear"
        if "grav" in stem or context.startswith("gravi"):
            return "gravity"
    return "acceleration" if _ACCELERATION.search(stem) or quantity == "acceleration" or not found.stem else None


def _triads(headings: Sequence[Heading], context: str) -> dict[tuple[Kind, str], dict[int, int]]:
    """The column of each axis. Of two with the same name, the first counts."""
    triads: dict[tuple[Kind, str], dict[int, int]] = defaultdict(dict)
    for index, found in enumerate(headings):
        if numbered := re.fullmatch(r"force([123])", found.name):
            triads["force", "force"].setdefault(int(numbered[1]) - 1, index)
        elif found.axis is not None and len(found.stem) < 50 and (kind := _kind(found, context)):
            triads[kind, found.stem].setdefault(found.axis, index)
    return triads


def _heart_rate(headings: Sequence[Heading]) -> int | None:
    def fits(found: Heading) -> bool:
        in_bpm = found.unit is not None and found.unit.quantity == "pulse"
        return bool(_HEART_RATE.fullmatch(found.name) or (in_bpm and re.fullmatch(r"heart.*|.*hr|value", found.name)))

    return next((index for index, found in enumerate(headings) if fits(found)), None)


def has_sensors(row: Sequence[str]) -> bool:
    headings = [heading(cell) for cell in row if cell[:1] not in "-0123456789"]
    return _heart_rate(headings) is not None or any(len(axes) > 1 for axes in _triads(headings, "").values())


def is_header(row: list[str]) -> bool:
    return len(row) > 1 and has_sensors(row) and bool(time_columns(row))


def why_no_recording(rows: Sequence[list[str]]) -> str:
    for row in rows:
        names = [heading(cell).name for cell in row]
        cells = "".join(row).lower().replace(" ", "")
        if ("axis1" in cells and "axis2" in cells) or any(
            re.fullmatch(r"(vm|activity|[xyz])?counts", n) for n in names
        ):
            return notes.COUNTS
        if has_sensors(row):
            return NO_TIME_COLUMN
        if time_columns(row) and "accx" in names:
            return "The table lacks the columns acc_y and acc_z. Export all three axes."
    if len(rows) > 1 and not any(re.search(r"[^\W\d_]{2}", cell) for cell in rows[0]):
        return f"The table has no header, and no time and sensor can be told in it. Add a row that names {EXPECTED}."
    return f"The file is no recording in a format that ActiDote knows. A table needs {EXPECTED}."


def find(header: Sequence[str], context: str = "", units: dict[str, Unit] | None = None) -> Layout:
    """`units` are those of a format whose headings name none, by kind."""
    headings = [heading(cell) for cell in header]
    triads = _triads(headings, heading(context).name)
    layout = Layout([])
    chosen: dict[Kind, Channel] = {}
    for kind, stem in sorted(triads, key=lambda key: (len(triads[key]) < 3, _rank(key[1]))):
        axes = triads[kind, stem]
        # Physics Toolbox calls its linear acceleration ax, ay, az and aT.
        if kind == "acceleration" and stem == "a" and any(found.name in ("at", "atotal", "gfx") for found in headings):
            kind = "linear"
        if len(axes) < 3:
            _check_complete(kind, stem, axes, header, chosen)
        elif kind not in chosen:
            chosen[kind] = _channel(kind, [axes[axis] for axis in range(3)], header, (units or {}).get(kind))
        elif _rank(stem) == _rank(headings[chosen[kind].columns[0]].stem):
            used, other = (notes.quoted(header[index]) for index in (chosen[kind].columns[0], axes[0]))
            layout.warnings.append(
                f"The table has both {used} and {other}, and only the first of these sensors was read."
            )
    if "acceleration" not in chosen and "linear" in chosen and "gravity" in chosen:
        linear = chosen["linear"]
        chosen["acceleration"] = replace(linear, plus=chosen["gravity"])
    layout.lacks_gravity = "acceleration" not in chosen and ("linear" in chosen or "gravity" in chosen)
    layout.channels = [chosen[kind] for kind in ("acceleration", "gyroscope", "force") if kind in chosen]
    if (column := _heart_rate(headings)) is not None:
        layout.channels.append(Channel("heart_rate", (column,), (1,)))
    return layout


def require_channels(layout: Layout) -> None:
    if not layout.channels:
        raise BadInput(NO_GRAVITY if layout.lacks_gravity else why_no_recording([]))


def _rank(stem: str) -> int:
    if _WITH_GRAVITY.search(stem):
        return 0
    if stem in ("acc", "gyro", "force"):
        return 1
    return 3 if len(stem) < 2 or re.search("raw|uncal|^motion", stem) else 2


def _check_complete(
    kind: Kind, stem: str, axes: dict[int, int], header: Sequence[str], chosen: dict[Kind, Channel]
) -> None:
    is_plain = stem in ("acc", "gyro", "force")
    if kind in chosen or kind in ("linear", "gravity") or not (is_plain or (len(axes) == 2 and (stem or not chosen))):
        return
    sensor: Sensor = "force" if kind == "force" else "gyroscope" if kind == "gyroscope" else "acceleration"
    missing = " and ".join(name for axis, name in enumerate(COLUMNS[sensor]) if axis not in axes)
    known = notes.quoted(header[min(axes.values())])
    raise BadInput(f"The table has {known} but lacks a column for {missing}. Export all three axes of the sensor.")


def _channel(kind: Kind, columns: list[int], header: Sequence[str], default: Unit | None) -> Channel:
    if kind == "force":
        return Channel("force", tuple(columns), (1, 1, 1))
    headings = [heading(header[index]) for index in columns]
    # Physics Toolbox and SensorLog have names of their own for what they write in g.
    if re.fullmatch(r"gf(orce)?|accelerometeracceleration|motion(useracceleration|gravity)", headings[0].stem):
        default = G
    named = [found.unit for found in headings if found.unit]
    if kind != "gyroscope" and set(named) == {COUNTS} and headings[0].stem:
        return Channel("acceleration", tuple(columns), (1, 1, 1), is_named=False)
    units = [found.unit or (named[0] if named else default) for found in headings]
    sensor: Sensor = "gyroscope" if kind == "gyroscope" else "acceleration"
    quantity, examples = ("rotation", "rad/s or deg/s") if kind == "gyroscope" else ("acceleration", "m/s^2, g or mg")
    for index, unit in zip(columns, units, strict=True):
        if unit and unit.quantity != quantity:
            cause = "holds counts, not raw" if unit == COUNTS else "names a unit that is not one of"
            raise BadInput(f"The column {notes.quoted(header[index])} {cause} {quantity}. Export it in {examples}.")
    return Channel(sensor, tuple(columns), tuple(unit.factor if unit else 1 for unit in units), is_named=all(units))

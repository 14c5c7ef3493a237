"""Acceleration and rotation in a FIT file, where each message holds a packet of samples."""

import re
from array import array
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ingestion.readers.streams import UNITS, Sensor

_MESSAGES: dict[str, tuple[Sensor, str]] = {
    "accelerometer_data": ("acceleration", "accel"),
    "gyroscope_data": ("gyroscope", "gyro"),
}
_CALIBRATED: tuple[Sensor, ...] = ("acceleration", "gyroscope")  # By a calibration's sensor_type.
# Watch apps add arrays of their own to each second's record, under names such as SensorAccelerationX_HD.
_APP_FIELD = re.compile(r"(?i:.*acc[a-z]*?)[ _]?([XYZ]|(?<=[ _])[xyz])(?![a-z]).*")
_LARGEST_MEDIAN_G = 30
_MATRIX_SCALE = 65_535


def each(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, tuple | list | bytes) else (value,)


def _numbers(value: Any) -> list[float]:
    return [float(cell) if isinstance(cell, int | float) else np.nan for cell in each(value)]


class Motion:
    def __init__(self) -> None:
        # Rows of the message's FIT seconds, the sample's own seconds after that or NaN, and x, y and z.
        self._rows: dict[Sensor, array[float]] = {sensor: array("d") for sensor in _CALIBRATED}
        self._from_apps = array("d")
        self._calibrations: dict[Sensor, dict[str, Any]] = {}
        self.lacks_calibration = False

    def add(self, name: str, fields: dict[str, Any], app_fields: dict[str, Any]) -> None:
        if name == "three_d_sensor_calibration" and fields.get("sensor_type") in (0, 1):
            self._calibrations[_CALIBRATED[int(fields["sensor_type"])]] = fields
        elif name in _MESSAGES:
            sensor, stem = _MESSAGES[name]
            _keep(self._rows[sensor], fields, self._values(sensor, stem, fields))
        elif name == "record" and app_fields:
            axes = {
                found[1].lower(): value for key, value in app_fields.items() if (found := _APP_FIELD.fullmatch(key))
            }
            if (values := _triples(axes, "")) is not None and len(values) > 1:
                _keep(self._from_apps, fields, _signed(values))

    def _values(self, sensor: Sensor, stem: str, fields: dict[str, Any]) -> NDArray[np.float64] | None:
        for prefix in ("calibrated_", "compressed_calibrated_"):
            if (values := _triples(fields, f"{prefix}{stem}_")) is not None:
                return _signed(values) if sensor == "acceleration" else values
        if (counts := _triples(fields, f"{stem}_")) is None:
            return None
        try:
            stated = {key: np.array(_numbers(value)) for key, value in self._calibrations[sensor].items()}
            scale = stated[f"{stem}_cal_factor"] / stated["calibration_divisor"]
            matrix = stated["orientation_matrix"].reshape(3, 3) / _MATRIX_SCALE
            return (counts - stated["level_shift"] - stated["offset_cal"]) @ matrix.T * scale
        except (LookupError, ValueError):
            self.lacks_calibration = True
            return None

    def streams(self) -> Iterator[tuple[Sensor, NDArray[np.float64]]]:
        """Rows of FIT seconds and x, y and z in SI."""
        for sensor, kept in self._rows.items():
            rows = np.frombuffer(kept or (self._from_apps if sensor == "acceleration" else kept)).reshape(-1, 5)
            if len(rows):
                # The profile says g for calibrated values, and watches write mg there.
                is_mg = np.median(np.linalg.norm(rows[:, 2:], axis=1)) > _LARGEST_MEDIAN_G
                factor = UNITS[sensor]["deg/s" if sensor == "gyroscope" else "mg" if is_mg else "g"]
                since_s = rows[:, 1] if np.isfinite(rows[:, 1]).all() else _spread_s(rows[:, 0])
                yield sensor, np.c_[rows[:, 0] + since_s, rows[:, 2:] * factor]


def _triples(fields: dict[str, Any], prefix: str) -> NDArray[np.float64] | None:
    axes = [_numbers(fields.get(prefix + axis)) for axis in "xyz"]
    values = np.array(list(zip(*axes, strict=False))).reshape(-1, 3)
    return values if np.isfinite(values).any() else None


def _signed(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Some watches declare their mg unsigned. Their -1 then reads as missing, though the other axes are there."""
    values = np.where(np.isnan(values) & np.isfinite(values).any(axis=1, keepdims=True), -1, values)
    return np.where(values >= 2**15, values - 2**16, values)


def _keep(kept: "array[float]", fields: dict[str, Any], values: NDArray[np.float64] | None) -> None:
    stamp_s, stamp_ms = fields.get("timestamp"), fields.get("timestamp_ms")
    if values is None or not (isinstance(stamp_s, int) and 0 <= stamp_s < 2**32):
        return
    offsets_ms = np.array((_numbers(fields.get("sample_time_offset")) + [np.nan] * len(values))[: len(values)])
    offsets_ms[np.abs(offsets_ms) > 2**16] = np.nan
    stamps_s = np.full(
        len(values), stamp_s + (stamp_ms / 1000 if isinstance(stamp_ms, int) and 0 < stamp_ms < 1000 else 0)
    )
    kept.frombytes(np.c_[stamps_s, offsets_ms / 1000, values][np.isfinite(values).all(axis=1)].tobytes())


def _spread_s(stamps_s: NDArray[np.float64]) -> NDArray[np.floating]:
    """Samples with one time follow it at the file's usual rate."""
    starts = np.flatnonzero(np.diff(stamps_s, prepend=-1))
    sizes = np.diff(starts, append=len(stamps_s))
    step_s = np.median(np.abs(np.diff(stamps_s[starts])) / sizes[:-1]) if len(starts) > 1 else 1 / len(stamps_s)
    return (np.arange(len(stamps_s)) - np.repeat(starts, sizes)) * step_s

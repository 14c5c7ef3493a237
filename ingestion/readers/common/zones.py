"""From a local clock's times to UTC. Local times are microseconds since 1970 as that clock shows them."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from ingestion.readers.common.notes import quoted
from ingestion.readers.errors import BadInput
from ingestion.readers.streams import US_PER_S

MINUTE_US = 60 * US_PER_S
# The smallest clock change in use is half an hour.
JUMP_US = 25 * MINUTE_US
_MICROSECOND = timedelta(microseconds=1)
_LATEST_US = 200_000_000_000 * US_PER_S


def local_us(moment: datetime) -> int:
    return (moment.replace(tzinfo=None) - datetime(1970, 1, 1)) // _MICROSECOND


def _zone(timezone: str | None, warnings: list[str]) -> ZoneInfo:
    try:
        zone = ZoneInfo(timezone or "UTC")
    except (KeyError, ValueError, OSError):
        raise BadInput(f"{quoted(timezone or '')} is not a known time zone. Give one such as Europe/London.") from None
    warning = f"The file's times have no time zone, and were taken as {zone.key}."
    if timezone is None:
        warning += " If the device's clock was set to another, give that time zone."
    if warning not in warnings:
        warnings.append(warning)
    return zone


def _offsets_us(zone: ZoneInfo, time_us: int) -> tuple[int, int]:
    """Before and after a clock change, which differ only for a time that it repeats or skips."""
    moment = datetime(1970, 1, 1) + min(max(time_us, 0), _LATEST_US) * _MICROSECOND
    before, after = (zone.utcoffset(moment.replace(fold=fold)) or timedelta() for fold in (0, 1))
    return before // _MICROSECOND, after // _MICROSECOND


def fixed_offset_us(first_local_us: int, timezone: str | None, warnings: list[str]) -> int:
    """A logger keeps the offset that held when it started. Subtract it from the logger's times."""
    return _offsets_us(_zone(timezone, warnings), first_local_us)[0]


class LocalClock:
    """A clock that may or may not follow its zone. Its times show which: a phone's jump, a logger's run on."""

    def __init__(self, timezone: str | None, warnings: list[str]) -> None:
        self._zone = _zone(timezone, warnings)
        self._warnings = warnings
        self._last_us: int | None = None
        self._offset_us = 0
        self._runs_on = False

    def to_utc(self, time_us: NDArray[np.int64]) -> NDArray[np.int64]:
        if not len(time_us) or self._zone.key == "UTC":
            return time_us
        if self._last_us is None:
            self._last_us = int(time_us[0])
            self._offset_us = _offsets_us(self._zone, self._last_us)[0]
        previous_us = np.concatenate([[self._last_us], time_us[:-1]])
        jumps = np.flatnonzero(np.abs(time_us - previous_us) > JUMP_US)
        offsets_us = [self._offset_us]
        offsets_us += [self._after_jump(int(previous_us[index]), int(time_us[index])) for index in jumps]
        self._last_us = int(time_us[-1])
        self._notice_running_on(self._last_us)
        return time_us - np.repeat(offsets_us, np.diff(jumps, prepend=0, append=len(time_us)))

    def _after_jump(self, from_us: int, to_us: int) -> int:
        before_us, after_us = _offsets_us(self._zone, to_us)
        change_us = after_us - self._offset_us
        if abs(to_us - from_us - change_us) < JUMP_US or (to_us < from_us < to_us + 3 * JUMP_US and change_us < 0):
            self._offset_us = after_us
            return after_us
        self._notice_running_on(from_us)
        if not self._runs_on and self._offset_us not in (before_us, after_us):
            self._offset_us = before_us
        return self._offset_us

    def _notice_running_on(self, time_us: int) -> None:
        if not self._runs_on and self._offset_us not in _offsets_us(self._zone, time_us):
            self._runs_on = True
            self._warnings.append(
                f"The device's clock ran on through a clock change in {self._zone.key}, so it keeps one offset."
            )

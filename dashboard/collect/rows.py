"""A recording in words."""

from collections.abc import Sequence
from dataclasses import dataclass

from dashboard import units
from ingestion.models import Recording
from ingestion.recordings import NEEDS_MASS, Overview, StoredStream, overviews

State = Recording.State
_TONES = {State.DONE: "good", State.FAILED: "danger", State.NEEDS_START: "warning"}
_FORMATS = {"plain": "Plain file", "table": "Table"}
_SENSORS = {"acceleration": "Acceleration", "gyroscope": "Rotation", "heart_rate": "Heart rate", "force": "Force"}


@dataclass(frozen=True)
class Row:
    overview: Overview

    @property
    def title(self) -> str:
        return self.overview.recording.name or self.overview.recording.get_kind_display()

    @property
    def needs_mass(self) -> bool:
        return self.overview.reason == NEEDS_MASS

    @property
    def state(self) -> str:
        return "Needs a body mass" if self.needs_mass else str(self.overview.state.label)

    @property
    def tone(self) -> str:
        return "warning" if self.needs_mass else _TONES.get(self.overview.state, "info")

    @property
    def busy(self) -> bool:
        return self.overview.state == State.PROCESSING and not self.needs_mass

    @property
    def being_read(self) -> bool:
        """Until it has been, its span, streams and warnings are those from before the change."""
        return self.overview.recording.state == State.PROCESSING

    @property
    def length(self) -> str:
        return units.duration(max((stream.duration_s for stream in self.overview.streams), default=0) / 60)

    @property
    def origin(self) -> list[str]:
        """Where the sensor was, which means nothing for heart rate alone, and the kind of file."""
        recording = self.overview.recording
        placed = {stream.sensor for stream in self.overview.streams} != {"heart_rate"}
        kind = _FORMATS.get(recording.format, recording.format)
        return [recording.get_placement_display()] * placed + [kind] * bool(kind)

    @property
    def streams(self) -> list[str]:
        return [self._stream(stream) for stream in self.overview.streams]

    def _stream(self, stream: StoredStream) -> str:
        where = f", {stream.placement}" if stream.placement in ("chair", "wrist", "wheel") else ""
        if not stream.placement and self.overview.state != State.NEEDS_START:
            where = ", phone (not used)"
        return f"{_SENSORS[stream.sensor]}{where}: {units.count(stream.samples, 'sample')} at {stream.rate_hz:.3g} Hz"


def rows_of(recordings: Sequence[Recording]) -> list[Row]:
    return [Row(overview) for overview in overviews(recordings)]


def row_of(recording: Recording) -> Row:
    return rows_of([recording])[0]

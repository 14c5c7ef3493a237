"""What is done to a whole recording as it is read, and what of that the person has undone."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, Self, get_args

from ingestion.faults.calibration import Calibration
from ingestion.faults.findings import FORMAT_VERSION, Fault, of_this_release
from ingestion.faults.offsets import Offset, Times

Kind = Fault | Literal["packets", "steps", "offset", "calibration", "gravity"]
KINDS: tuple[Kind, ...] = tuple(kind for kinds in get_args(Kind) for kind in get_args(kinds))


@dataclass(frozen=True)
class Repairs:
    """`offset` is from the sensor at `offset_from`. `confirmed` applies one that the evidence alone would not."""

    offset: Offset | None = None
    offset_from: str = ""
    calibration: Calibration | None = None
    undone: tuple[Kind, ...] = ()
    confirmed: bool = False

    @property
    def clock(self) -> Offset:
        is_applied = self.offset and (self.offset.is_sure or self.confirmed) and "offset" not in self.undone
        return self.offset if self.offset and is_applied else Offset(0)

    def seen_us(self, time_us: Times, step_us: int) -> Times:
        """From a sensor's own clock, which had stepped back this far, to the one that the analysis goes by."""
        return self.clock.applied(time_us + (0 if "steps" in self.undone else step_us))

    def switched(self, kind: Kind, applied: bool) -> Self:
        """With one kind of repair applied or undone. To apply an offset is also to vouch for it."""
        undone = tuple(each for each in self.undone if each != kind) + (kind,) * (not applied)
        return replace(self, undone=undone, confirmed=applied if kind == "offset" else self.confirmed)

    def as_json(self) -> dict[str, Any]:
        return {"version": FORMAT_VERSION} | asdict(self) | {"undone": list(self.undone)}

    @classmethod
    def from_json(cls, stored: dict[str, Any] | None) -> Self:
        if not stored:
            return cls()
        known = of_this_release(stored, "repairs")
        offset, calibration = known["offset"], known["calibration"]
        parts = {"offset": offset and Offset(**offset), "calibration": calibration and Calibration(**calibration)}
        return cls(**known | parts | {"undone": tuple(known["undone"])})

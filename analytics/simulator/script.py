"""What a simulated person does, step by step."""

from dataclasses import dataclass
from numbers import Integral

from analytics.timeline.seconds import Activity


@dataclass(frozen=True)
class Surface:
    rolling_resistance: float
    vibration: float  # Vertical, at 1 m/s, in m/s² per root hertz.
    bumps_per_m: float
    unevenness_rad: float


SURFACES = {
    "smooth": Surface(0.011, 0.040, 0.25, 0.002),
    "carpet": Surface(0.028, 0.050, 0.05, 0.002),
    "concrete": Surface(0.013, 0.065, 0.45, 0.007),
    "asphalt": Surface(0.017, 0.200, 0.20, 0.009),
    "gravel": Surface(0.045, 0.330, 0.60, 0.014),
}
KINDS = {
    Activity.ABSENT: ("absent",),
    Activity.NOT_WORN: ("off",),
    Activity.REST: ("still", "fidget"),
    Activity.DESK_WORK: ("typing", "writing", "eating", "phone"),
    Activity.ARM_ACTIVITY: ("weights", "arm_crank", "bands", "housework", "transfer", "table_tennis"),
    Activity.PUSHED: ("attendant", "motor"),
    Activity.PROPULSION: ("steady", "everyday", "sport"),
    Activity.PROPULSION_UPHILL: ("steady",),
    Activity.VEHICLE: ("car", "bus", "train"),
    Activity.WALKING: ("walking",),
    Activity.SLEEP: ("asleep",),
}
EXERCISES = ("weights", "arm_crank", "bands", "table_tennis", "sport")
MOVING = (Activity.PUSHED, Activity.PROPULSION, Activity.PROPULSION_UPHILL)


@dataclass(frozen=True)
class Step:
    """An option left out is drawn from the seed and the person; a moving step is then of its first kind.

    `cadence_hz` counts pushes, footfalls or an exercise's repetitions. `ABSENT` has no samples.
    """

    activity: Activity
    seconds: int
    speed_m_s: float | None = None
    cadence_hz: float | None = None
    slope_deg: float | None = None
    surface: str | None = None
    kind: str | None = None
    turns_per_min: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.seconds, Integral) or self.seconds < 1:
            raise ValueError(f"A step lasts a whole number of seconds, 1 or more, not {self.seconds}.")
        if self.kind is not None and self.kind not in KINDS[self.activity]:
            raise ValueError(f"Choose a kind from {', '.join(KINDS[self.activity])}, not {self.kind!r}.")
        if self.surface is not None and self.surface not in SURFACES:
            raise ValueError(f"Choose a surface from {', '.join(SURFACES)}, not {self.surface!r}.")
        for name, low, high in (
            ("speed_m_s", 0.1, 6),
            ("cadence_hz", 0.1, 3.5),
            ("slope_deg", -15, 15),
            ("turns_per_min", 0, 60),
        ):
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise ValueError(f"Give {name} from {low} to {high}, not {value}.")

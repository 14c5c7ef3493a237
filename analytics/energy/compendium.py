"""Entries of the 2024 Wheelchair Compendium (Conger and others, doi 10.1016/j.jshs.2023.11.003)."""

from dataclasses import dataclass

from analytics.timeline.seconds import Activity

UNIT_KCAL_KG_H = 0.992
WALKING_MET = 2.0  # No entry here is on foot. This is "walking, household" (17150) of Ainsworth's 2011 Compendium.


@dataclass(frozen=True)
class Entry:
    code: str
    label: str
    value: float  # In the compendium's own unit, which is not the standard MET.
    activity: Activity = Activity.ARM_ACTIVITY
    strength: bool = False

    def kcal_min(self, mass_kg: float) -> float:
        return self.value * UNIT_KCAL_KG_H * mass_kg / 60


ENTRIES = {
    entry.code: entry
    for entry in (
        Entry("90301", "Desk work", 1.1, Activity.DESK_WORK),
        Entry("90315", "Being pushed", 1.1, Activity.PUSHED),
        Entry("90635", "Wheeling at own speed", 2.9, Activity.PROPULSION),
        Entry("90650", "Wheeling uphill", 4.0, Activity.PROPULSION_UPHILL),
        Entry("90250", "Eating", 1.5, Activity.DESK_WORK),
        Entry("90215", "Laundry", 1.8),
        Entry("90240", "Vacuuming", 2.7),
        Entry("90285", "Transfers", 3.1),
        Entry("90109", "Arm crank, moderate", 2.3),
        Entry("90110", "Arm crank, vigorous", 4.3),
        Entry("90120", "Handcycle, 8 km/h", 3.0),
        Entry("90121", "Handcycle, 16 km/h", 7.5),
        Entry("90125", "Strength work with weights", 2.1, strength=True),
        Entry("90545", "Table tennis", 2.7),
        Entry("90550", "Tennis", 4.1),
        Entry("90501", "Basketball", 5.1),
        # The entries above have no swimming, so it borrows the values of the arm crank.
        Entry("90109s", "Swimming, easy (counted as moderate arm crank)", 2.3),
        Entry("90110s", "Swimming, hard (counted as vigorous arm crank)", 4.3),
    )
}

FOR_ACTIVITY = {
    Activity.DESK_WORK: ENTRIES["90301"],
    Activity.ARM_ACTIVITY: ENTRIES["90109"],
    Activity.PUSHED: ENTRIES["90315"],
    Activity.PROPULSION: ENTRIES["90635"],
    Activity.PROPULSION_UPHILL: ENTRIES["90650"],
}


def walking_kcal_min(mass_kg: float) -> float:
    return WALKING_MET * mass_kg / 60

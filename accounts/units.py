"""Body mass in the unit that a person chose."""

KG_PER_LB = 0.45359237  # Exact, by the international agreement of 1959.


def kg_per(unit: str) -> float:
    return KG_PER_LB if unit == "lb" else 1.0


def shown_mass(mass_kg: float, unit: str) -> str:
    return f"{round(mass_kg / kg_per(unit), 1):g} {unit}"

"""A registry entry's card, and an activation, in words."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

from accounts.models import User
from analytics.activity.card import builtin_cards
from analytics.energy import methods
from analytics.training.report import Json
from analytics.workbench.models import Activation
from analytics.workbench.registry import Entry
from dashboard.workbench.model_forms import sensors_label
from dashboard.workbench.reports import shown_figures

Fact = tuple[str, str]

_TARGETS = {"activity": "The activity", "energy": "Energy", "intensity": "Intensity"}
_PROFILE = {
    "age_years": "age",
    "height_cm": "height",
    "mass_kg": "body mass",
    "ipaq": "IPAQ level",
    "peak_heart_rate_bpm": "peak heart rate",
}
_EQUATIONS = {
    methods.EQUATION_5: "Energy in propulsion, with a chair and a wrist sensor",
    methods.EQUATION_4: "Energy in propulsion, with a chair sensor",
    methods.NIGHTINGALE: "Energy in arm activity, and in propulsion with a wrist sensor alone",
}


def _listed(words: Iterable[str]) -> str:
    return ", ".join(words).replace("_", " ")


def headline(entry: Entry) -> list[Json]:
    return shown_figures(entry.card["figures"], entry.card["data"]["simulated"])


def facts(entry: Entry) -> dict[str, list[Fact]]:
    """By heading, leaving out what the entry does not have."""
    card = entry.card
    groups = {"What it does": _use(card) if not card["why_not"] else []}
    if entry.version:
        groups["Recipe"] = [("Recipe", card["title"]), ("Source", card["source"]), *_options(card)]
        groups["Data"] = _data(card["data"])
        groups["Library versions"] = sorted(card["libraries"].items())
    else:
        groups["What it does"].append(("Source", card["source"]))
    return {heading: [fact for fact in found if fact[1]] for heading, found in groups.items() if found}


def _use(card: Json) -> list[Fact]:
    return [
        ("Estimates", _TARGETS[card["target"]]),
        ("In", _listed(card["activities"]) if card["target"] != "activity" else ""),
        ("Sensors", _listed(card["sensors"])),
        ("Profile values", _listed(_PROFILE.get(name, name) for name in card["profile"])),
        ("Window", f"{card['window_s']} s"),
        ("Stores people's rows", "Yes, so it is erased if one of them leaves" if card["stores_rows"] else "No"),
    ]


def _options(card: Json) -> Iterator[Fact]:
    from analytics.training.catalogue import RECIPES

    known = {option.name: option for option in RECIPES[card["recipe"]].options} if card["recipe"] in RECIPES else {}
    for name in sorted(card["options"], key=[*known, *card["options"]].index):
        value = card["options"][name]
        text = ", ".join(value) if isinstance(value, list) else value
        yield (known[name].label, dict(known[name].choices).get(text, text)) if name in known else (name, text)
    yield "Seed", str(card["seed"])


def _data(data: Json) -> list[Fact]:
    removed = data.get("removed", 0)
    people = len(data["people"]) + removed
    return [
        ("Study" if data["kind"] == "study" else "Table", data["name"] + " (simulated)" * data["simulated"]),
        ("People it learned from", f"{people}{f', of whom {removed} left since' * bool(removed)}" if people else ""),
        ("Rows", f"{data['rows']:,}"),
    ]


def built_in() -> list[dict[str, Any]]:
    """What runs where no active model has an answer."""
    forests = [
        {
            "name": card["name"],
            "title": f"Built-in {card['placement']} classifier",
            "use": f"The activity, with a {card['placement']} sensor",
            "facts": _flattened({key: value for key, value in card.items() if key not in ("format", "placement")}),
        }
        for card in builtin_cards()
    ]
    equations = [
        {
            "name": name,
            "title": method.label,
            "use": use,
            "facts": {"Card": [("Formula", method.formula), ("Known error", method.known_error)]},
        }
        for name, use in _EQUATIONS.items()
        if (method := methods.describe(name))
    ]
    return forests + equations


def _flattened(card: Json, heading: str = "Card") -> dict[str, list[Fact]]:
    """A heading for each dictionary in it."""
    groups: dict[str, list[Fact]] = {heading: []}
    for key, value in card.items():
        label = key.replace("_", " ").capitalize()
        if isinstance(value, dict):
            groups |= _flattened(value, label if heading == "Card" else f"{heading}: {label.lower()}")
        else:
            groups[heading].append((label, _text(value)))
    return {name: found for name, found in groups.items() if found}


def _text(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    return ", ".join(map(_text, value.values())) if isinstance(value, dict) else str(value)


def scope_text(person: User | None, sensor_sets: Sequence[str]) -> str:
    sensors = "; ".join(sensors_label(each).lower() for each in sensor_sets)
    return f"{person.name if person else 'Everyone'}, on days recorded with: {sensors}"


def activation_rows(activations: Iterable[Activation]) -> list[dict[str, Any]]:
    return [
        {"row": each, "who": scope_text(each.person, each.sensor_sets), "when": _period(each), "undone": _undone(each)}
        for each in activations
    ]


def _undone(activation: Activation) -> bool:
    return activation.end_s == activation.start_s


def _period(activation: Activation) -> str:
    if _undone(activation):
        return f"Activated on {_date(activation.created_at.timestamp())}, and rolled back on every day"
    since = f"From {_date(activation.start_s)}" if activation.start_s else "All days"
    return since if activation.end_s is None else f"{since} until {_date(activation.end_s)}"


def _date(second: float) -> str:
    moment = datetime.fromtimestamp(second, UTC)
    return f"{moment.day} {moment:%b %Y}"

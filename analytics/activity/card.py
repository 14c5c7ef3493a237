"""The cards of the built-in classifiers: what they learned from, and how they did on people left out."""

import json
from functools import cache
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
PLACEMENTS = ("chair", "wrist")
CARD_FORMAT = 2


def builtin_cards() -> list[dict[str, Any]]:
    """One for each placement. `name` is what a timeline calls that classifier."""
    return [json.loads((FOLDER / f"{placement}.json").read_text(encoding="utf-8")) for placement in PLACEMENTS]


@cache
def builtin_version() -> str:
    return ".".join(card["version"] for card in builtin_cards())


@cache
def builtin_names() -> tuple[str, ...]:
    return tuple(card["name"] for card in builtin_cards())

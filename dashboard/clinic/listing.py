"""A clinician's patients, filtered, in order and in pages."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.core.paginator import Page, Paginator
from django.http import QueryDict

from accounts.access import led_shares, listed_patients, shares_of
from accounts.models import Team, User
from dashboard.clinic import entries, responses
from dashboard.clinic.alerts import RANKS, SLUGS
from dashboard.clinic.entries import Entry, Stored
from dashboard.clinic.responses import Seen
from dashboard.clinic.standing import LISTED_FIELDS, Standing
from dashboard.forms import LONGEST_SEARCH

PER_PAGE = 25  # Each is worked out afresh, and fills half a phone's screen.
OPEN, ANSWERED, NONE = "open", "answered", "none"
_KINDS = {slug: kind for kind, slug in SLUGS.items()}
_STROKED = str.maketrans("łøđı", "lodi")  # Unicode does not take these apart.


class Listed(NamedTuple):
    pk: int
    username: str
    entry: Entry
    open: list[str]  # The kinds of its open alerts.

    @property
    def alerts(self) -> tuple[str, list[str]]:
        return self.entry.kinds, self.open


@cache
def _pressing(*kinds: str) -> tuple[int, ...]:
    return (*(RANKS[kind] for kind in kinds), len(RANKS))


ORDERS: dict[str, tuple[str, Callable[[Listed], Any]]] = {
    "attention": ("Attention first", lambda each: (_pressing(*each.open), not each.entry.kinds)),
    "name": ("Name", lambda each: 0),
    "valid": ("Fewest valid days", lambda each: each.entry.valid_days),
    "goal": ("Furthest from the goal", lambda each: (each.entry.goal_percent is None, each.entry.goal_percent)),
    "minutes": ("Most active minutes", lambda each: -each.entry.active_minutes),
    "contact": ("Longest without contact", lambda each: each.entry.contact_hour),
}


@dataclass(frozen=True)
class Choice:
    """What the list was asked for. A value that means nothing is left out."""

    q: str = ""
    alert: str = ""
    team: str = ""
    mine: str = ""
    sort: str = ""

    @classmethod
    def of(cls, query: QueryDict, teams: Sequence[Team]) -> "Choice":
        known = {"alert": [OPEN, ANSWERED, NONE, *_KINDS], "team": [str(team.pk) for team in teams], "sort": ORDERS}
        chosen = {name: value for name, values in known.items() if (value := str(query.get(name))) in values}
        mine = "1" if query.get("mine", "") not in ("", "0", "false") else ""
        return cls(q=query.get("q", "").strip()[:LONGEST_SEARCH], mine=mine, **chosen)

    @property
    def narrows(self) -> bool:
        return bool(self.q or self.alert or self.team or self.mine)

    def query(self, **changes: str) -> str:
        return urlencode({name: value for name, value in vars(replace(self, **changes)).items() if value})

    def admits(self, each: Listed) -> bool:
        if self.alert == OPEN:
            return bool(each.open)
        if self.alert == ANSWERED:
            return len(each.open) < len(each.entry.kinds.split())
        if self.alert == NONE:
            return not each.entry.kinds
        return not self.alert or _KINDS[self.alert] in each.open


class Listing:
    """`matching` is everyone whom the search, the team and "mine" leave, in the order of their names."""

    def __init__(self, clinician: User, choice: Choice) -> None:
        self.clinician, self.choice = clinician, choice
        self.fresh: dict[int, tuple[Standing, list[Seen]]] = {}
        people = listed_patients(clinician)
        if choice.team:
            in_team = shares_of(clinician).filter(team=int(choice.team), discharged_at=None)
            people = people.filter(pk__in=in_team.values("person"))
        if choice.mine:
            led = led_shares(clinician).filter(discharged_at=None)
            people = people.filter(pk__in=led.values("person"))
        rows = sorted(entries.stored(people), key=_text)
        if words := _plain(choice.q).split():
            rows = [row for row, text in zip(rows, map(_text, rows), strict=True) if all(w in text for w in words)]
        if len(rows) <= PER_PAGE:
            found = self._work_out([row.pk for row in rows])
            self.matching = {row.pk: found[row.pk] for row in rows if row.pk in found}
        else:
            self.matching = _from_entries(rows, responses.answered_kinds(clinician))

    @property
    def flagged(self) -> int:
        return sum(bool(each.open) for each in self.matching.values())

    def open_kinds(self) -> Counter[str]:
        return Counter(kind for each in self.matching.values() for kind in each.open)

    def page(self, number: str | None) -> "Page[Listed]":
        """Everyone on it is in `fresh`. Whoever's alerts have changed moves to their right place.

        Other figures move with every live phone, and only change the order within the page.
        """
        order = ORDERS[self.choice.sort or "attention"][1]
        while True:
            admitted = filter(self.choice.admits, self.matching.values())
            page = Paginator(sorted(admitted, key=order), PER_PAGE).get_page(number)
            stored = {each.pk: each for each in page if each.pk not in self.fresh}
            found = self._work_out(list(stored))
            moved = [pk for pk, each in found.items() if each.alerts != stored[pk].alerts]
            self.matching |= found
            for pk in (gone := stored.keys() - found.keys()):
                del self.matching[pk]
            if not (moved or gone):
                # A template's context lasts until the collector runs, so the page keeps only the others' number.
                counted: Paginator[Any] = Paginator(range(page.paginator.count), PER_PAGE)
                return Page(sorted((self.matching[each.pk] for each in page), key=order), page.number, counted)
            entries.forget([pk for pk in moved if found[pk].entry.kinds != stored[pk].entry.kinds])

    def next_flagged(self, username: str) -> str | None:
        """The next with an open alert, round the list. Answering an alert moves nobody in this order."""
        ordered = sorted(self.matching.values(), key=lambda each: _pressing(*each.entry.kinds.split()))
        after = next((n + 1 for n, each in enumerate(ordered) if each.username == username), 0)
        choice = self.choice if self.choice.alert in _KINDS else Choice(alert=OPEN)
        others = (each for each in ordered[after:] + ordered[:after] if each.username != username)
        return next((each.username for each in others if choice.admits(each)), None)

    def _work_out(self, ids: Sequence[int]) -> dict[int, Listed]:
        if not ids:
            return {}
        standings = responses.settled_standings(list(User.objects.filter(pk__in=ids).only(*LISTED_FIELDS)))
        seen, found = responses.as_seen_by(self.clinician, standings), {}
        for standing in standings:
            pk = standing.person.pk
            self.fresh[pk] = standing, seen[pk]
            kinds = [each.alert.kind for each in seen[pk] if each.open]
            found[pk] = Listed(pk, standing.person.username, Entry.of(standing), kinds)
        return found


def _from_entries(rows: Sequence[Stored], answered: Mapping[int, set[str]]) -> dict[int, Listed]:
    renewed, found = entries.renewed(rows), {}
    for row in rows:
        entry = renewed.get(row.pk, row.entry)
        if entry.kinds is not None:  # Or the account was deleted meanwhile.
            kinds = entry.kinds.split()
            if row.pk in answered:
                kinds = [kind for kind in kinds if kind not in answered[row.pk]]
            found[row.pk] = Listed._make((row.pk, row.username, entry, kinds))
    return found


def _text(row: Stored) -> str:
    """What a patient is sorted and searched by."""
    return _plain(f"{row.display_name or row.username} {row.username} {row.record_number}")


def _plain(text: str) -> str:
    """So that `muller` finds Müller."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text.casefold().translate(_STROKED))
    return "".join(c for c in parts if not unicodedata.combining(c))

"""The period that a page or a download is about, and the one it is set beside."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django import forms
from django.db.models import Max
from django.http import QueryDict

from dashboard.api.views import MOST_DAYS
from dashboard.clinic.alerts import EARLIER_DAYS
from dashboard.dates import from_to
from dashboard.forms import FIRST_DATE, DateField
from dashboard.person.common import Visit

LENGTHS = {7: "7 days", 28: "4 weeks", 91: "3 months", 365: "Year"}


@dataclass(frozen=True)
class Span:
    first: date
    last: date  # Included.

    @classmethod
    def ending(cls, last: date, length: int) -> "Span":
        return cls(last - timedelta(days=length - 1), last)

    @property
    def length(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def query(self) -> str:
        return f"from={max(self.first, FIRST_DATE)}&to={self.last}"

    def before(self) -> "Span":
        """What it is compared with unless another is chosen: as long, and no shorter than the panel's."""
        return Span.ending(self.first - timedelta(days=1), max(self.length, EARLIER_DAYS))

    def __str__(self) -> str:
        return from_to(self.first, self.last)


class PeriodForm(forms.Form):
    """Its fields are `from` and `to`, as on the API. Either may be left empty."""

    pairs = {"": ("From", "To")}
    longest_days: int | None = MOST_DAYS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for prefix, (first, last) in self.pairs.items():
            self.fields[f"{prefix}from"] = DateField(label=first, required=False)
            self.fields[f"{prefix}to"] = DateField(label=last, required=False)

    def clean(self) -> None:
        for prefix in self.pairs:
            first, last = self._dates(prefix)
            if first and last and first > last:
                self.add_error(f"{prefix}to", "This lies before the first date. Swap them.")
            elif first and last and self.longest_days and (last - first).days >= self.longest_days:
                self.add_error(f"{prefix}to", "That is over ten years. Choose a shorter period.")

    def span(self, default: Span, prefix: str = "") -> Span:
        """A missing end is the default's where that makes sense, and else gives the default's length."""
        first, last = self._dates(prefix) if self.is_valid() else (None, None)
        if first and not last:
            near = 0 <= (default.last - first).days < MOST_DAYS
            last = default.last if near else first + timedelta(days=default.length - 1)
        return Span(first, last) if first and last else Span.ending(last, default.length) if last else default

    def _dates(self, prefix: str) -> tuple[date | None, date | None]:
        return self.cleaned_data.get(f"{prefix}from"), self.cleaned_data.get(f"{prefix}to")


class TwoPeriodsForm(PeriodForm):
    pairs = PeriodForm.pairs | {"other_": ("Compare with, from", "Compare with, to")}


def chosen_periods(visit: Visit, query: QueryDict, length: int) -> dict[str, Any]:
    """The context of clinic/period.html. A mistyped form stays as it was typed, over the default period."""
    form, end = TwoPeriodsForm(query), _default_end(visit, length)
    span = form.span(Span.ending(end, length))
    other = form.span(span.before(), "other_")
    own_choice = other != span.before()
    if form.is_valid():
        shown = {"from": span.first, "to": span.last}
        form = TwoPeriodsForm(
            initial=shown | ({"other_from": other.first, "other_to": other.last} if own_choice else {})
        )
    presets = {label: Span.ending(end, days) for days, label in LENGTHS.items()}
    return {
        "form": form,
        "span": span,
        "other": other,
        "both": span.query + (f"&other_from={other.first}&other_to={other.last}" if own_choice else ""),
        "presets": [(label, preset.query, preset == span) for label, preset in presets.items()],
    }


def _default_end(visit: Visit, length: int) -> date:
    """Yesterday, as on the panel; or the latest day with data if that would leave the period empty."""
    yesterday = visit.today - timedelta(days=1)
    days = visit.person.days.filter(date__lte=visit.today)
    if days.filter(date__range=(Span.ending(yesterday, length).first, yesterday)).exists():
        return yesterday
    return days.aggregate(last=Max("date"))["last"] or yesterday

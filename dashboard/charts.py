"""A Plotly figure with the sentence and the table that stand in for it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Size = Literal["short", "", "tall", "tallest"]
# An axis for bars. It reaches 1 at least, so that a few seconds do not fill the chart.
FROM_ZERO = {"rangemode": "nonnegative", "autorangeoptions": {"include": 1}}


@dataclass(frozen=True)
class Chart:
    """`data` and `layout` are Plotly's, as plain lists and dicts. Their strings are shown as text, never as markup."""

    title: str
    sentence: str
    data: list[dict[str, Any]]
    layout: dict[str, Any] = field(default_factory=dict)
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    legend: Sequence[tuple[str, str]] = ()  # The class of a swatch, and its label.
    size: Size = ""

    @property
    def figure(self) -> dict[str, Any]:
        return {"data": self.data, "layout": self.layout}


def colour(name: str) -> str:
    """A colour of the stylesheet, which the browser looks up for light or dark."""
    return f"var(--{'none' if name == 'sedentary' else name})"


def level_line(value: float, label: str = "") -> dict[str, Any]:
    """A dashed line across a chart, for `layout["shapes"]`."""
    line = {"color": colour("muted"), "width": 1, "dash": "dash"}
    text = {"text": label, "textposition": "start", "yanchor": "bottom", "font": {"color": colour("text")}}
    return {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": value, "y1": value, "line": line, "label": text}

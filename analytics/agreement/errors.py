"""Errors of a table with the columns `person`, `activity`, `criterion` and `estimate`."""

from dataclasses import dataclass

import pandas as pd

from analytics.agreement.statistics import BlandAltman, Equivalence, Icc, bland_altman, equivalence, icc


@dataclass(frozen=True)
class Agreement:
    """The four errors are means of each person's mean, so that a long test weighs no more than a short one.

    Signed errors are estimate less criterion. Percentages leave out rows whose criterion is zero.
    """

    people: int
    rows: int
    mae: float
    mape: float
    signed_error: float
    signed_percent_error: float
    limits: BlandAltman
    icc: Icc


def agree(pairs: pd.DataFrame) -> Agreement:
    error = pairs["estimate"] - pairs["criterion"]
    percent = 100 * error / pairs["criterion"].abs().where(pairs["criterion"] != 0)
    errors = pd.DataFrame({"mae": error.abs(), "mape": percent.abs(), "signed": error, "percent": percent})
    each = errors.groupby(pairs["person"]).mean()
    mae, mape, signed, signed_percent = map(float, each.mean())
    both = pairs["criterion"], pairs["estimate"]
    return Agreement(len(each), len(pairs), mae, mape, signed, signed_percent, bland_altman(*both), icc(*both))


def agree_by(pairs: pd.DataFrame, column: str) -> dict[str, Agreement]:
    return {str(value): agree(rows) for value, rows in pairs.groupby(column, sort=False)}


def equivalence_over_activities(pairs: pd.DataFrame) -> Equivalence | None:
    each_person = pairs.groupby(["activity", "person"])[["criterion", "estimate"]].mean()
    means = each_person.groupby("activity").mean()
    return equivalence(means["criterion"], means["estimate"])

"""Bland-Altman limits, the intraclass correlation, the regression equivalence test and kappa."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

LIMIT_SDS = 1.96
EQUIVALENCE_REGIONS_PERCENT = (10, 15, 20)
MIN_EQUIVALENCE_ACTIVITIES = 3  # A line through two means leaves nothing to estimate its error from.

Interval = tuple[float, float]


@dataclass(frozen=True)
class BlandAltman:
    """Differences are estimate less criterion."""

    bias: float
    loa: Interval


@dataclass(frozen=True)
class Icc:
    """NaN where the rows do not vary."""

    value: float
    interval: Interval


@dataclass(frozen=True)
class Equivalence:
    """The line through each activity's mean estimate against its mean criterion, with 90% intervals."""

    criterion_mean: float
    intercept: float
    intercept_interval: Interval
    slope: float
    slope_interval: Interval

    def holds_within(self, percent: float) -> bool:
        share = percent / 100
        return all(abs(end) < share * abs(self.criterion_mean) for end in self.intercept_interval) and all(
            abs(end - 1) < share for end in self.slope_interval
        )


def bland_altman(criterion: ArrayLike, estimate: ArrayLike) -> BlandAltman:
    difference = np.asarray(estimate, float) - np.asarray(criterion, float)
    bias = float(difference.mean())
    reach = LIMIT_SDS * float(difference.std(ddof=1)) if len(difference) > 1 else np.nan
    return BlandAltman(bias, (bias - reach, bias + reach))


def icc(criterion: ArrayLike, estimate: ArrayLike) -> Icc:
    """ICC(A,1) of McGraw and Wong (1996): two-way, absolute agreement, single measure, with its 95% interval."""
    first, second = np.asarray(criterion, float), np.asarray(estimate, float)
    n = len(first)
    if n < 2 or (np.ptp(first) == 0 and np.ptp(second) == 0):
        return Icc(np.nan, (np.nan, np.nan))
    between_rows = np.var(first + second, ddof=1) / 2
    between_methods = n * np.mean(second - first) ** 2 / 2
    residual = np.var(second - first, ddof=1) / 2
    with np.errstate(divide="ignore", invalid="ignore"):
        value = (between_rows - residual) / (between_rows + residual + 2 * (between_methods - residual) / n)
        if value >= 1:
            return Icc(1.0, (1.0, 1.0))
        a = 2 * value / (n * (1 - value))
        b = 1 + a * (n - 1)
        freedom = (a * between_methods + b * residual) ** 2 / (
            (a * between_methods) ** 2 + (b * residual) ** 2 / (n - 1)
        )
        f_low, f_high = stats.f.ppf(0.975, n - 1, freedom), stats.f.ppf(0.975, freedom, n - 1)
        spread = 2 * between_methods + (n - 2) * residual
        low = n * (between_rows - f_low * residual) / (f_low * spread + n * between_rows)
        high = n * (f_high * between_rows - residual) / (spread + n * f_high * between_rows)
    return Icc(float(value), (float(low), float(high)))


def equivalence(criterion_means: ArrayLike, estimate_means: ArrayLike) -> Equivalence | None:
    """Dixon's test as Shwetar (2020, section 1.2.3) uses it, from one pair of means for each activity.

    Both are centred on the criterion's mean, so that the intercept is the error in an average activity.
    None with too few activities, or where their criteria are all alike.
    """
    x, y = np.asarray(criterion_means, float), np.asarray(estimate_means, float)
    if len(x) < MIN_EQUIVALENCE_ACTIVITIES or np.ptp(x) == 0:
        return None
    mean = float(x.mean())
    x, y = x - mean, y - mean
    slope, intercept = float(x @ y / (x @ x)), float(y.mean())
    variance = np.sum((y - intercept - slope * x) ** 2) / (len(x) - 2)
    t = stats.t.ppf(0.95, len(x) - 2)
    intercept_reach, slope_reach = float(t * np.sqrt(variance / len(x))), float(t * np.sqrt(variance / (x @ x)))
    return Equivalence(
        mean,
        intercept,
        (intercept - intercept_reach, intercept + intercept_reach),
        slope,
        (slope - slope_reach, slope + slope_reach),
    )


def accuracy(confusion: ArrayLike) -> float:
    counts = np.asarray(confusion, float)
    return float(np.trace(counts) / counts.sum())


def kappa(confusion: ArrayLike) -> float:
    """Cohen's kappa of a confusion matrix; NaN where both sides name one class only."""
    counts = np.asarray(confusion, float)
    chance = float(counts.sum(axis=0) @ counts.sum(axis=1) / counts.sum() ** 2)
    return (accuracy(counts) - chance) / (1 - chance) if chance < 1 else np.nan

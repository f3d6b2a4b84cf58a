"""The sentences of a report on lifetimes. Every verdict in them is computed."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from orbrel._checks import FloatArray
from orbrel.lifetime import (
    SECONDS,
    Fit,
    KaplanMeier,
    Law,
    Lifetimes,
    PiecewiseExponential,
    RateBound,
)
from orbrel.page import plain
from orbrel.reports._weibull import underlying_distribution
from orbrel.reports._wording import counted
from orbrel.reports.lifetimes._distributions import (
    FEW_FAILURES,
    NEVER_FAIL,
    failures_in_service,
)
from orbrel.reports.lifetimes._numbers import decimals, figures_for, number, range_text
from orbrel.reports.lifetimes._selection import MEAN, SelectedFit, lives

# The mean is called an extrapolation if more than this fraction outlives the data.
_UNSEEN_TAIL = 0.1


@dataclass(frozen=True)
class Prose:
    record: Lifetimes
    confidence: float

    @property
    def level(self) -> str:
        return f"{100 * self.confidence:g}%"

    @property
    def unit(self) -> str:
        return self.record.unit or "time units"

    @property
    def oldest(self) -> float:
        """The greatest age at which any unit was observed."""
        return float(self.record.observed.last_seen.max())

    @property
    def _dead_on_arrival(self) -> int:
        return self.record.failures - failures_in_service(self.record)

    def age(self, value: float, figures: int = 3) -> str:
        unit, text = self.unit, number(value, figures)
        return f"{text} {plain(unit.removesuffix('s') if text == '1' else unit)}"

    def row(self, lower: float, upper: float, entry: float) -> str:
        if upper == 0:
            return "dead on arrival"
        if upper == math.inf:
            fate = f"right-censored at {lower:.5g}"
        elif lower == upper:
            fate = f"failed at {upper:.5g}"
        else:
            fate = f"failed between {lower:.5g} and {upper:.5g}"
        truncation = f", observed from {entry:.5g}" * bool(entry)
        return f"{fate} {self.record.unit or ''}".strip() + truncation

    def counts(self) -> str:
        rows, record = self.record.observed, self.record
        failures = f"{record.failures:,}" if record.failures else "none"
        text = f"Of {counted(len(record), 'unit')}, {failures} failed"
        if inspected := int(rows.count[rows.inspected].sum()):
            text += f" ({inspected:,} of them found failed at an inspection)"
        text += f", and the greatest age observed is {self.age(rows.last_seen.max())}."
        if late := int(rows.count[rows.entry > 0].sum()):
            text += (
                f" The analysis allows for the left truncation of {counted(late, 'unit')} that "
                "came under observation after age 0."
            )
        if dead := self._dead_on_arrival:
            arrived, tail = len(record) - late, (1 - self.confidence) / 2
            # The Clopper-Pearson interval for a binomial proportion.
            low = special.betaincinv(dead, arrived - dead + 1, tail)
            high = special.betaincinv(dead + 1, arrived - dead, 1 - tail) if arrived > dead else 1
            text += (
                f" The fraction **dead on arrival** is {_precise_percent(dead / arrived)} "
                f"({dead:,} of {arrived:,}; {self.level} confidence interval "
                f"{_precise_percent(float(low))} to {_precise_percent(float(high))})."
            )
        return text

    def too_few(self, weibull: Fit[Law] | None, reason: str | None) -> str:
        failures = failures_in_service(self.record)
        later = " after age 0" * bool(self._dead_on_arrival)
        if not failures:
            return f"With no failure{later}, **no distribution can be fitted**."
        if failures >= FEW_FAILURES:
            return f"**No distribution could be fitted.** {plain(reason)}"
        text = (
            f"With {counted(failures, 'failure')}{later}, there are "
            "**too few to select a distribution**."
        )
        if weibull is not None:
            _, low, high = _row(weibull.intervals(self.confidence), "shape")
            text += (
                f" The {self.level} confidence interval for the Weibull shape is "
                f"{number(low)} to {number(high)}."
            )
        return text

    def nonparametric(self, curve: KaplanMeier) -> str:
        low, high = curve.survival_band(curve.last_time, self.confidence)
        first = self.record.observed.entry.min()
        among = f" of the units that reach {self.age(first)}" if first else ""
        return (
            f"With no distribution assumed, the reliability{among} at "
            f"{self.age(curve.last_time)} is between {_precise_percent(low)} and "
            f"{_precise_percent(high)} ({self.level} confidence interval)."
        )

    def rules_out(self, shape: float, weibull: Fit[Law] | None) -> str:
        """The shapes that the data allow, if this is not among them."""
        if weibull is None:
            return ""
        _, low, high = _row(weibull.intervals(self.confidence), "shape")
        return "" if low <= shape <= high else range_text(low, high)

    def bound(self, bound: RateBound, weibull: Fit[Law] | None) -> str:
        if allowed := self.rules_out(bound.shape, weibull):
            return (
                "A confidence bound needs an assumed Weibull shape, and **the data rule out "
                f"{bound.shape:g}**: the {self.level} confidence interval is {allowed}. "
                "Assume a shape within that interval."
            )
        if bound.shape == 1:
            in_fit = (
                f", which is a failure rate of at most {number(bound.fit_rate)} FIT"
                if bound.unit in SECONDS
                else ""
            )
            text = (
                f"If the hazard rate is constant, then with {self.level} confidence the **MTBF is "
                f"at least {self.age(bound.scale)}**{in_fit}."
            )
            oldest = self.age(self.oldest)
            text += f" This bound says nothing about wear-out beyond {oldest}."
        else:
            text = (
                f"If the Weibull shape is {bound.shape:g}, then with {self.level} confidence the "
                f"**scale is at least {self.age(bound.scale)}**, and the B10 life at least "
                f"{self.age(float(bound.law.ppf(0.1)))}."
            )
        return text + " Units dead on arrival count as failures here." * bool(self._dead_on_arrival)

    def reliability_bound(self, bound: RateBound, ages: FloatArray) -> FloatArray:
        """The lower bound on reliability. Units dead on arrival would make it too high early on."""
        return np.full(ages.size, np.nan) if self._dead_on_arrival else bound.law.sf(ages)

    def law(self, title: str, fit: SelectedFit, curve: KaplanMeier) -> str:
        """The selected model, and what it says about the hazard rate."""
        sentences = [f"The selected model is **{_description(title)}**."]
        if title == "Weibull":
            sentences.append(f"The hazard rate {self.trend(fit)}.")
            if _row(fit.intervals(self.confidence), "shape")[2] < 1:
                sentences.append(
                    "Early failures have this effect, but so does pooling units whose lives differ."
                )
        if isinstance(underlying := underlying_distribution(fit.law), PiecewiseExponential):
            steps = zip(underlying.knots, np.diff(underlying.rates), strict=True)
            changes = (f"{'rises' if by > 0 else 'falls'} at {self.age(at)}" for at, by in steps)
            sentences.append(f"The fitted hazard rate {' and '.join(changes)}.")
        if title == NEVER_FAIL:
            share, low, high = _row(fit.intervals(self.confidence), "never fails")
            sentences.append(
                f"Under this model only {_percent(1 - share)} of units ({_percent(1 - high)} to "
                f"{_percent(1 - low)}) ever fail. In practice the rest will fail from causes "
                "that these data do not yet show."
            )
        if title in _DESCRIPTIONS:
            sentences.append(
                "This flexible model was selected because it follows the data more closely than a "
                "single Weibull distribution does. It describes the shape of the distribution, and "
                "**does not show why it has that shape**: identical units with one failure "
                "mechanism can give such a fit too."
            )
        if _fits_poorly(fit, curve, self.record):
            sentences.append(
                "**The model fits poorly**: it often lies outside the confidence band of the "
                f"{curve.name} estimate, so use that estimate instead."
            )
        return " ".join(sentences)

    def trend(self, weibull: Fit[Law]) -> str:
        """What a Weibull fit says of the hazard rate, as the predicate of a sentence."""
        shape, low, high = _row(weibull._intervals(self.confidence), "shape")
        trend = "may be constant"
        if low > 1 or high < 1:
            trend = f"**{'rises' if low > 1 else 'falls'} with age**"
        shown = number(shape, figures_for(low, high))
        return f"{trend}: the shape parameter is {shown} ({range_text(low, high)})"

    def lives(self, fit: Fit[Law], seen: str = "observed") -> str:
        """A list of the B1, B10, median and mean lives, with their confidence limits."""
        rows = lives(fit, self.confidence).itertuples()
        return "\n".join(f"- {self._life(fit, seen, *row)}" for row in rows)

    def limits(self, fit: SelectedFit) -> str:
        text = f"The ranges in brackets are {self.level} confidence intervals."
        if rivals := fit._rival_levels(self.confidence):
            text += (
                " Those of the lives allow for the choice of distribution, because the data are "
                f"also consistent with {', and with '.join(map(_description, rivals))}."
            )
        return text

    def _life(
        self, fit: Fit[Law], seen: str, name: str, age: float, low: float, high: float
    ) -> str:
        first, oldest = fit._sample.entry.min(), fit._sample.last_age
        if age == 0:
            return f"The {name} is 0, because so many units are dead on arrival."
        if age == math.inf and name == MEAN:
            return "The fitted distribution has no finite mean life."
        if age == math.inf:
            limit = f", but its lower confidence limit is {self.age(low)}" * (low < math.inf)
            return f"The fitted distribution never reaches a {name}{limit}."
        shown = self.age(age, figures_for(low, high))
        text = f"The {name} is **{shown}** ({range_text(low, high)})"
        if (
            name == MEAN
            and max(fit.law.sf(oldest), fit.law.cdf(first) * (first > 0)) > _UNSEEN_TAIL
        ):
            text += f", which depends on an extrapolation outside the ages {seen}"
        elif not first <= age <= oldest:
            text += f", which is an extrapolation outside the ages {seen}"
        elif name != MEAN and age < self._first_failure(fit):
            text += f", which is earlier than any failure {seen}"
        return text + "."

    @staticmethod
    def _first_failure(fit: Fit[Law]) -> float:
        sample = fit._sample.alive
        return float(sample.lower[sample.failed].min())


_DESCRIPTIONS = {
    NEVER_FAIL: "a Weibull distribution with a limited failure population",
    "two kinds of unit": "a mixture of two Weibull distributions",
    "two causes": "a competing-risks model with two Weibull components",
    "spline-exponential, 1 knot": "a piecewise exponential distribution with one knot",
    "spline-exponential, 2 knots": "a piecewise exponential distribution with two knots",
}


def _description(title: str) -> str:
    return _DESCRIPTIONS.get(title, f"the {title} distribution")


def _row(frame: pd.DataFrame, name: str) -> list[float]:
    return [float(value) for value in frame.loc[name].to_numpy()]


def _precise_percent(share: float | FloatArray) -> str:
    return f"{share:.{decimals(float(share)) - 2}%}"


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def _fits_poorly(fit: Fit[Law], curve: KaplanMeier, record: Lifetimes) -> bool:
    """Whether the fit is over 0.01 outside the nonparametric 99% band at a fifth of its steps."""
    ages = curve.times[:: 1 + curve.times.size // 200]
    first = record.observed.entry.min()
    survival = fit.law.sf(ages) / (fit.law.sf(first) if first else 1.0)
    low, high = curve.survival_band(ages, 0.99)
    return bool(np.mean((survival < low - 0.01) | (survival > high + 0.01)) > 0.2)

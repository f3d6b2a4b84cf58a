"""The figures and tables of the estimated distribution, for all the units together."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from orbrel._checks import BoolArray, FloatArray
from orbrel.lifetime import Fit, KaplanMeier, Law, Lifetimes, RateBound
from orbrel.page import plain, say, table
from orbrel.plots import show
from orbrel.plots.lifetime import hazard_plot, probability_plot, survival_plot
from orbrel.reports.lifetimes import _distributions as candidates
from orbrel.reports.lifetimes._numbers import LIMITS, decimals, number, number_table
from orbrel.reports.lifetimes._prose import Prose

_LOWER, _UPPER = LIMITS.values()


def show_ranking(
    prose: Prose, fits: Mapping[str, Fit[Law]], reasons: Mapping[str, str], chosen: str | None
) -> None:
    if fits:
        ranking = pd.DataFrame(
            [(fit.degrees_of_freedom, fit.aic) for fit in fits.values()],
            pd.Index(list(map(candidates.standard_name, fits)), name="distribution"),
            ["effective parameters", "AIC"],
        ).sort_values("AIC")
        ranking["ΔAIC"] = ranking["AIC"] - ranking["AIC"].min()
        table(
            ranking,
            ".1f",
            caption="The fitted distributions, ranked by Akaike's information criterion "
            "(AIC). Lower is better, and ΔAIC is the difference from the lowest. An "
            "estimated knot counts as three parameters.",
        )
    for reason in dict.fromkeys(reasons.values()):
        titles = (title for title, why in reasons.items() if why == reason)
        names = "; ".join(map(candidates.standard_name, titles))
        say(f"*These distributions were not fitted: {names}.* {plain(reason)}")
    title = chosen or "Weibull"
    if title in fits:
        summary = fits[title].summary(prose.confidence).rename(columns=LIMITS)
        caution = "" if chosen else " With so few failures, they are a guide only."
        number_table(
            summary.rename_axis("quantity"),
            "Maximum-likelihood estimates for the fitted distribution "
            f"({candidates.standard_name(title)}), with {prose.level} confidence "
            "limits that assume this family to be the right one. Ages are in "
            f"{plain(prose.unit)}.{caution}",
            figures=4,
        )


def show_curves(
    prose: Prose, curve: KaplanMeier, shown: Sequence[Fit[Law]], *, selected: bool
) -> None:
    options: dict[str, Any] = {"unit": prose.unit, "confidence": prose.confidence}
    drawn: Sequence[Any] = shown or [curve]
    name, fits_too = curve.name, " and the fitted models" * bool(shown)
    show(
        survival_plot(*drawn, **options),
        f"The estimated reliability function, with a {prose.level} confidence band.",
        alt=f"The {name} estimate of reliability against age{fits_too}, with a band.",
    )
    if not selected:
        return
    show(
        probability_plot(*shown, **options),
        "Weibull probability plot. Points on a straight line support a Weibull "
        "distribution, and a bend suggests a change of failure mode.",
        alt="The fraction failed against age on Weibull scales, with the fitted curves.",
    )
    show(
        hazard_plot(*shown, unit=prose.unit),
        "The fitted hazard rates, compared with the rate observed in each age interval.",
        alt="Hazard rate against age, as points with error bars and as fitted lines.",
    )


def show_reliability(
    prose: Prose, curve: KaplanMeier, model: Fit[Law] | RateBound, ages: FloatArray
) -> None:
    index = pd.Index([number(age, 6) for age in ages], name=f"age ({prose.unit})")
    frame = pd.DataFrame(index=index)
    within = np.where(ages <= prose.oldest, 1.0, np.nan)
    low, high = curve.survival_band(ages, prose.confidence)
    frame[curve.name] = within * curve.sf(ages)
    if isinstance(model, RateBound):
        frame[_LOWER], frame[_UPPER] = within * low, within * high
        frame[f"lower bound for Weibull shape {model.shape:g}"] = prose.reliability_bound(
            model, ages
        )
    else:
        frame["fitted model"] = model.law.sf(ages)
        frame[_LOWER], frame[_UPPER] = model.survival_band(ages, prose.confidence)
    limited = f"{curve.name} estimate" if isinstance(model, RateBound) else "fitted model"
    notes = [
        f"Reliability at selected ages, with {prose.level} confidence limits for the {limited}."
    ]
    if (unknown := _between_inspections(prose.record, ages)).any():
        frame.loc[unknown, curve.name] = np.nan
        notes.append("The nonparametric estimate is undefined between two inspections.")
    if ages.max() > prose.oldest:
        notes.append(
            f"No unit was observed beyond {prose.age(prose.oldest)}, so later values "
            "are extrapolations of the model."
        )
    if (first := prose.record.observed.entry.min()) > 0:
        notes.append(
            f"No unit was observed before {prose.age(first)}: the "
            f"{curve.name} estimate is conditional on survival to that age, whereas "
            "the model describes new units."
        )
    least = float(frame.min().min())
    table(frame, f".{decimals(least) + 1 if least > 0.9 else 3}f", caption=" ".join(notes))


def _between_inspections(record: Lifetimes, ages: FloatArray) -> BoolArray:
    """Whether an interval of failure opens just before each age, and one closes just after."""
    rows = record.observed
    opens, closes = rows.lower[rows.lower < rows.upper], rows.upper[rows.inspected]
    ends = np.unique(np.concatenate([[0, np.inf], rows.lower, rows.upper]))
    place = np.searchsorted(ends, ages, side="right")
    before, after = ends[place - 1], ends[place]
    return np.asarray((before < ages) & np.isin(before, opens) & np.isin(after, closes))

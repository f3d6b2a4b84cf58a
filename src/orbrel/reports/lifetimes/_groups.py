"""The sections of a report on groups of units, and on failure modes."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from orbrel._checks import FloatArray
from orbrel.errors import InputError, ModelWarning
from orbrel.lifetime import Lifetimes, fit_groups
from orbrel.page import plain, say, table
from orbrel.plots import show
from orbrel.reports._wording import counted
from orbrel.reports.lifetimes._distributions import FEW_FAILURES, LOGNORMAL_MARGIN
from orbrel.reports.lifetimes._numbers import (
    LIMITS,
    decimals,
    figures_for,
    number,
    number_table,
    range_text,
)
from orbrel.reports.lifetimes._prose import Prose
from orbrel.reports.lifetimes._selection import PERCENTILES, SelectedFit, lives, percentile

# Likelihood-ratio limits from fewer failures than this are not worth printing.
_FEWEST_FAILURES = 3
# A life beyond this multiple of the greatest age observed is left out of the summary.
_FURTHEST = 10


class Parts:
    """A fit to each group or failure mode: all Weibull, unless the lognormal is clearly better."""

    def __init__(
        self, record: Lifetimes, column: "pd.Series[Any]", prose: Prose, *, are_modes: bool
    ) -> None:
        self.name, self._prose, self._are_modes = str(column.name), prose, are_modes
        self._noun = "failure mode" if are_modes else "group"
        self._unit = record.unit or "time units"
        by, modes = (None, column) if are_modes else (column, None)
        families = {"Weibull": fit_groups(record, by, modes=modes)}
        # The same data raise the same warnings, which have just been given.
        with warnings.catch_warnings(action="ignore", category=ModelWarning), suppress(InputError):
            families["lognormal"] = fit_groups(record, by, modes=modes, distribution="lognormal")
        self._counts = families["Weibull"].summary()[["units", "failures"]].astype(int)
        each = {
            label: {
                title: fits.fits[label] for title, fits in families.items() if label in fits.fits
            }
            for label, fit in families["Weibull"].fits.items()
            if fit._sample.alive.failures >= _FEWEST_FAILURES
        }
        leads = [
            fits["Weibull"].aic - fits["lognormal"].aic if "lognormal" in fits else -np.inf
            for fits in each.values()
        ]
        self._family = "lognormal" if sum(leads) > LOGNORMAL_MARGIN else "Weibull"
        self._result = families[self._family]
        self._fits = {label: SelectedFit.among(fits, self._family) for label, fits in each.items()}

    def describe(self) -> None:
        """A line for each group or mode, and all of them on one probability plot."""
        say("\n".join(f"- {self._line(*row)}" for row in self._counts.itertuples()))
        rough = any(fit.failures < FEW_FAILURES for fit in self._fits.values())
        if self._fits:
            say(
                f"Each {self._noun} has its own {self._family} fit. The ranges in brackets are "
                f"{self._prose.level} confidence intervals, and those of the lives allow for the "
                "choice between the Weibull and the lognormal distribution."
                + f" With fewer than {FEW_FAILURES} failures they are a guide only."
                * rough
            )
        show(
            self._result.plot(unit=self._unit),
            f"{self._family.capitalize()} probability plot of each {self._noun} in the column "
            f"{plain(repr(self.name))}. Parallel lines have the same shape, and a line further to "
            "the right has longer lives.",
            alt=f"The fraction failed against age, with points and a line for each {self._noun}.",
        )

    def _line(self, label: object, units: int, failures: int) -> str:
        prose, name = self._prose, plain(_label_text(label))
        if self._are_modes:
            text = f"**{name}** ({counted(failures, 'failure')})."
        else:
            text = f"**{plain(self.name)} = {name}** ({failures:,} of {units:,} failed)."
        if (fit := self._fits.get(label)) is None:
            return f"{text} These data are not enough to fit a distribution."
        if self._family == "Weibull":
            text += f" The hazard rate {prose.trend(fit)}."
        return f"{text} {self._life(fit, 'B10 life')} {self._life(fit, 'median life')}"

    def _life(self, fit: SelectedFit, name: str) -> str:
        age, low, high = percentile(fit, PERCENTILES[name], self._prose.confidence)
        first, oldest = fit._sample.entry.min(), fit._sample.last_age
        if age > _FURTHEST * oldest:
            return f"The {name} lies far beyond the ages observed."
        shown = self._prose.age(age, figures_for(low, high))
        note = "" if first <= age <= oldest else "; extrapolated"
        return f"The {name} is {shown} ({range_text(low, high)}{note})."

    def tabulate(self, ages: FloatArray | None) -> None:
        """The lives of each group or mode, and its reliability at any ages that were asked for."""
        if not self._fits:
            return
        confidence, level = self._prose.confidence, self._prose.level
        alone = " if it acted alone" * self._are_modes
        frames = {_label_text(label): lives(fit, confidence) for label, fit in self._fits.items()}
        frame = pd.concat(frames, names=[self.name, None]).rename(columns=LIMITS)
        frame.insert(0, "quantity", frame.index.get_level_values(1))
        number_table(
            frame.droplevel(1),
            f"The lives of each {self._noun}{alone}, in {plain(self._unit)}, with {level} "
            "confidence limits. Any beyond the ages observed are extrapolations.",
        )
        if ages is not None:
            subject = f"of each {self._noun}{alone}"
            tabulate_reliability(self._fits, self.name, ages, self._prose, subject)


def _label_text(label: object) -> str:
    return f"{label:.12g}" if isinstance(label, float) else str(label)


def tabulate_reliability(
    fits: Mapping[Any, SelectedFit], header: str, ages: FloatArray, prose: Prose, subject: str
) -> None:
    rows = [
        (_label_text(label), number(age, 6), *values)
        for label, fit in fits.items()
        for age, *values in zip(
            ages, fit.law.sf(ages), *fit.survival_band(ages, prose.confidence), strict=True
        )
    ]
    age = f"age ({prose.unit})"
    table(
        pd.DataFrame(rows, columns=[header, age, "reliability", *LIMITS.values()]),
        f".{decimals(max(row[3] for row in rows))}f",
        index=False,
        caption=f"The reliability {subject}, with {prose.level} confidence limits.",
    )

"""A lifetime distribution, confidence bounds and a test plan, as sections of a page."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from orbrel import _checks, lifetime
from orbrel.errors import InputError
from orbrel.lifetime import Fit, KaplanMeier, Law, Lifetimes
from orbrel.page import say
from orbrel.reports._flags import flag
from orbrel.reports._notes import Notes
from orbrel.reports._report import Option, Report, take_options
from orbrel.reports.lifetimes import _distributions as candidates
from orbrel.reports.lifetimes._basis import say_assumptions, show_reading
from orbrel.reports.lifetimes._decisions import say_bound, show_service_lives, show_test_plan
from orbrel.reports.lifetimes._estimates import show_curves, show_ranking, show_reliability
from orbrel.reports.lifetimes._numbers import default_ages
from orbrel.reports.lifetimes._options import READER_OPTIONS, read_record, say_unused_columns
from orbrel.reports.lifetimes._prose import Prose
from orbrel.reports.lifetimes._selection import SelectedFit
from orbrel.reports.lifetimes._stress import AcceleratedTest
from orbrel.reports.lifetimes._structure import Structure

_OWN_OPTIONS = (
    Option("ages", "Estimate reliability at these ages, in the file's unit.", float, many=True),
    Option("confidence", "Set the confidence level (default: 0.95).", float),
    Option("shape", "Assume this Weibull shape if failures are few (default: 1).", float),
    Option("pool", "Analyse all the units together, even if groups of them differ.", bool),
    Option("arrhenius", "Fit an accelerated model, with the temperatures in this column."),
    Option(
        "power", "Fit an accelerated model, with an inverse power of the stress in this column."
    ),
    Option("temperature_unit", "Give the unit of temperature, if its header does not: C, K or F."),
    Option("use", "Give the value of each stress in use, temperature first.", float, many=True),
)


class LifetimesReport(Report):
    """Estimate a lifetime distribution from life data, or bound it if failures are few.

    Up to eight distributions are fitted by maximum likelihood, allowing for censoring and left
    truncation. The Weibull is selected unless another has an AIC lower by more than 4, or by more
    than 10 for a mixture, competing risks or a piecewise exponential. With fewer than five
    failures the report gives a confidence bound for an assumed Weibull shape instead. The book's
    chapter on fitting derives the methods. Each method displays one section of the report.

    The blocks, and each unused column with 2 to 12 levels, are tested as groups. If their lives
    differ at the 1% level, allowing for the number of columns tried, the answer is given by group.
    A column of failure modes gives a fit to each mode as well. The attributes always describe all
    the units together.

    Args:
        record: The life data, as `read_lifetimes` returns them.
        ages: The ages at which to estimate reliability, in the unit of the data. By default they
            are round ages within the data, or the inspection times if there are only a few.
        confidence: The confidence level of the intervals and of the one-sided bounds.
        shape: The Weibull shape to assume for a bound. A shape of 1 is a constant hazard rate.
        pool: Whether to give the answer for all the units together, even if groups differ.
        arrhenius: For an accelerated test, the header of the column of temperatures.
        power: For an accelerated test, the header of a stress with an inverse power relationship.
        temperature_unit: "C", "K" or "F", if the header of the temperatures does not say.
        use: The value of each stress at the conditions of use, with the temperature first.

    Attributes:
        fits: The fits that succeeded, by title. The titles are "Weibull", "exponential",
            "lognormal", "Weibull, some never fail" (limited failure population), "two kinds of
            unit" (Weibull mixture), "two causes" (competing risks), "spline-exponential, 1 knot"
            and "spline-exponential, 2 knots" (piecewise exponential).
        best: The selected fit. It is None if there are fewer than five failures after age 0, or
            if no Weibull shape can be estimated. Its confidence limits assume that its family is
            the right one.
        estimate: The same fit with the limits that the report shows. Its `survival_band`, and the
            lives in its `summary`, also cover the other distributions that fit about as well.

    Raises:
        InputError: If `record` is not a `Lifetimes`, every unit was dead on arrival, an
            argument is out of range, or the accelerated model cannot be fitted.

    See Also:
        orbrel.lifetime.read_lifetimes: Reads life data from a file.
        FleetReport: Turns a fleet's life data into spares and launches.
    """

    _title = "Life data analysis"
    _options = (
        *READER_OPTIONS,
        Option("select", "Analyse only these blocks (default: all).", many=True),
        *_OWN_OPTIONS,
    )

    def __init__(
        self,
        record: Lifetimes,
        *,
        ages: Sequence[float] | float | None = None,
        confidence: float = 0.95,
        shape: float = 1.0,
        pool: bool = False,
        arrhenius: str | None = None,
        power: str | None = None,
        temperature_unit: str | None = None,
        use: Sequence[float] | float | None = None,
    ) -> None:
        if not isinstance(record, Lifetimes):
            raise InputError("record must come from read_lifetimes, read_gcat or Lifetimes().")
        self._record = record
        self._confidence = _checks.open_probability("confidence", confidence)
        self._shape = _checks.positive("shape", shape)
        self._prose = Prose(record, self._confidence)
        if not self._prose.oldest:
            raise InputError(
                "Every unit was dead on arrival, so there are no lifetimes to analyse."
            )
        self._ages_were_given = ages is not None
        ages = default_ages(record) if ages is None else ages
        self._ages = _checks.vector("ages", _checks.non_negatives("ages", ages))
        self._notes = Notes()
        with self._notes.held():
            self.fits, self._reasons = candidates.fit_all(record)
        self._chosen = candidates.choose(record, self.fits)
        self.best: Fit[Law] | None = self.fits[self._chosen] if self._chosen else None
        self._selected = SelectedFit.among(self.fits, self._chosen) if self._chosen else None
        self.estimate: Fit[Law] | None = self._selected
        accelerated = None
        if any(option is not None for option in (arrhenius, power, temperature_unit, use)):
            if pool:
                raise InputError("An accelerated model separates the stress levels. Omit pool=.")
            accelerated = AcceleratedTest(
                record, self._prose, use, arrhenius, power, temperature_unit
            )
        self._structure = Structure(record, self._prose, self._advice, accelerated, pool=pool)

    def _advice(self, **options: object) -> str:
        """Options of this report, as keywords in a notebook and as flags for the command."""
        if self._notes.as_sentences:
            keywords = ", ".join(f"{name}={value!r}" for name, value in options.items())
            return f"{_code(keywords)} to the report's options"
        return f"{_code(' '.join(flag(*option) for option in options.items()))} to the command"

    @classmethod
    def _from_file(cls, path: Path, **options: Any) -> Self:
        own = take_options(_OWN_OPTIONS, options)
        blocks = options.pop("select", None)
        record = read_record(path, **options)
        report = cls(record.select(*blocks) if blocks else record, **own)
        report._notes.as_sentences = False
        return report

    @cached_property
    def _curve(self) -> KaplanMeier:
        return lifetime.kaplan_meier(self._record)

    @cached_property
    def _bound(self) -> lifetime.RateBound:
        return lifetime.rate_bound(self._record, confidence=self._confidence, shape=self._shape)

    def answer(self) -> None:
        """Show the selected distribution with its B1, B10, median and mean lives, or else a bound.

        If groups of units differ, or an accelerated model was asked for, those results are shown
        instead. Any columns that were not used are named.

        See Also:
            figures: The figures and tables that support this summary.
        """
        prose = self._prose
        with self._notes.step():
            say(prose.counts())
            if self._structure.leads:
                self._structure.lead()
            elif self._selected is None or self._chosen is None:
                say(prose.too_few(self.fits.get("Weibull"), self._reasons.get("Weibull")))
                say(prose.nonparametric(self._curve))
                say(prose.bound(self._bound, self.fits.get("Weibull")))
            else:
                say(prose.law(self._chosen, self._selected, self._curve))
                say(prose.lives(self._selected))
                say(prose.limits(self._selected))
            if not self._structure.leads:
                self._structure.after_pooled_answer()
        say_unused_columns(self._record, self._structure.used)

    def figures(self) -> None:
        """Show the plots, the reliability table, the model selection and any service lives.

        See Also:
            answer: A summary of these results.
        """
        sections = {
            "Reliability and hazard rate": [self.curves, self.survival],
            "Model selection": [self.laws] if self.fits else [],
            "Warranty life and useful life": [self.service_lives]
            * (self._chosen == candidates.TWO_KNOTS),
        }
        if self._structure.leads:
            sections = {}
        sections["Groups, failure modes and stress"] = [self.groups] * self._structure.has_details
        for heading, methods in sections.items():
            if methods:
                say(f"### {heading}")
            for method in methods:
                method()

    def groups(self) -> None:
        """Show the tests between groups, and the lives of each group or failure mode.

        For an accelerated model with use conditions, life is plotted against stress.

        See Also:
            orbrel.lifetime.fit_groups: Returns the fit to each group or mode.
            orbrel.lifetime.fit_accelerated: Returns an accelerated model.
        """
        with self._notes.step():
            self._structure.details(self._ages if self._ages_were_given else None)

    @contextmanager
    def _pooled_step(self) -> Iterator[None]:
        """A section about all the units together, which says so if they are not alike."""
        with self._notes.step():
            if self._structure.leads:
                self._structure.warn_if_pooled()
            yield

    def reading(self) -> None:
        """Show how the columns and the first rows were interpreted, and the counts by block.

        See Also:
            orbrel.lifetime.read_lifetimes: The options that change the interpretation.
        """
        show_reading(self._prose, self._structure)

    def laws(self) -> None:
        """Show the distributions ranked by AIC, and the parameters of the selected one.

        AIC is 2k - 2 ln L, for k parameters and a maximised likelihood L. An estimated knot counts
        as three parameters (Ninomiya, "Change-point model selection via AIC", 2015).

        See Also:
            orbrel.lifetime.compare_fits: Ranks fits of your own choice.
        """
        with self._pooled_step():
            show_ranking(self._prose, self.fits, self._reasons, self._chosen)

    def curves(self) -> None:
        """Plot the reliability function, the Weibull probability plot and the hazard rate.

        Each plot compares the selected and Weibull fits with a nonparametric estimate. If no
        distribution was selected, only the reliability function is plotted.

        See Also:
            survival: The same reliability function as a table.
        """
        shown = [self.estimate] if self.estimate else []
        if self._chosen != "Weibull" and "Weibull" in self.fits:
            shown.append(self.fits["Weibull"])
        with self._pooled_step():
            show_curves(self._prose, self._curve, shown, selected=self.best is not None)

    def survival(self) -> None:
        """Tabulate reliability at the report's ages, with confidence limits.

        The Kaplan-Meier estimate, or Turnbull's for inspection data, stands beside the selected
        distribution. If none was selected, it stands beside the bound for the assumed shape.

        See Also:
            orbrel.lifetime.kaplan_meier: Returns the nonparametric estimate.
        """
        with self._pooled_step():
            model = self.estimate or self._bound
            show_reliability(self._prose, self._curve, model, self._ages)

    def bound(self, handbook_fit: float | None = None) -> None:
        """Show a one-sided confidence bound on the MTBF, or on the scale for the assumed shape.

        With r failures in a total time T, the MTBF is at least 2T divided by the chi-square
        quantile with 2r + 2 degrees of freedom (NIST/SEMATECH e-Handbook, section 8.4.5.1). For a
        Weibull shape b, each age is first raised to the power b.

        Args:
            handbook_fit: A handbook failure rate in FIT (failures in 10⁹ hours), read as a 60%
                upper bound from a test with no failures. It sets a gamma prior, which the data
                update.

        See Also:
            orbrel.lifetime.rate_bound: Returns the bound.
            orbrel.lifetime.GammaRate: Returns the posterior distribution.
        """
        with self._pooled_step():
            if self._chosen in (None, "Weibull"):
                say_bound(self._prose, self._bound, self.fits.get("Weibull"), handbook_fit)
            else:
                say(
                    "No Weibull bound is given, because another distribution fits these data "
                    "clearly better."
                )

    def service_lives(self) -> None:
        """Show the warranty life and useful life, if the data support three phases of life.

        These are the two knots of a piecewise exponential fit, as Baibuz et al. interpret them.
        They are shown only if that fit's AIC is more than 2 below that of the best simpler model.

        See Also:
            orbrel.lifetime.Fit.service_lives: Returns them with their confidence intervals.
        """
        with self._pooled_step():
            show_service_lives(self._prose, self.fits, self._reasons)

    def test_plan(self, share: float = 0.85, alpha: float = 0.05, beta: float = 0.1) -> None:
        """Show a sequential probability ratio test (SPRT) for accepting a new batch.

        The null hypothesis is the selected distribution, treated as exact. Under the alternative
        every lifetime is multiplied by `share`. Units are censored at the greatest age in the data.

        Args:
            share: The ratio of lifetimes under the alternative to those under the null, below 1.
            alpha: The probability of a Type I error, which is rejecting a good batch.
            beta: The probability of a Type II error, which is accepting a short-lived batch.

        See Also:
            orbrel.sequential.SequentialPlan: Designs and runs the test.
        """
        with self._pooled_step():
            if self.best is None:
                raise InputError("A test plan needs a fitted distribution, and none was selected.")
            show_test_plan(self._prose, self.best.law, share, alpha, beta)

    def assumptions(self) -> None:
        """Show the assumptions of the life data analysis.

        See Also:
            reading: How the data were interpreted.
        """
        say_assumptions(self._prose, self._structure, self._shape if self.best is None else None)


def _code(text: str) -> str:
    """A Markdown code span, which no backtick in a header can close."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence}{' '.join(text.splitlines())}{fence}"

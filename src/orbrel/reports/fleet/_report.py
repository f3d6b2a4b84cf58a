"""A fleet's spares, launch plan and forecast, as sections of a page."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from orbrel import replacement
from orbrel._distributions import Distribution
from orbrel.errors import InputError, ModelWarning
from orbrel.lifetime import SECONDS, Law, LawLike, Lifetimes
from orbrel.page import plain, say, table
from orbrel.plots import show
from orbrel.plots.forecast import ages_plot, backtest_plot, forecast_plot
from orbrel.plots.replacement import count_plot
from orbrel.replacement import Block, LaunchPlan
from orbrel.reports._notes import Notes
from orbrel.reports._report import Option, Report, take_options
from orbrel.reports._weibull import weibull_shape
from orbrel.reports._wording import captioned_table, counted
from orbrel.reports.fleet._distributions import FEWEST_LOSSES
from orbrel.reports.fleet._outlook import DESIGN_SHAPE, LAUNCH_DATES, Outlook
from orbrel.reports.lifetimes._numbers import number, number_table
from orbrel.reports.lifetimes._options import READER_OPTIONS, read_record, say_unused_columns

_ROWS_LISTED = 20
_OWN_OPTIONS = (
    Option("horizon", "Forecast losses and spares over this time (default: 3 years).", float),
    Option("plan_horizon", "Plan launches over this time (default: 10 years).", float),
    Option(
        "confidence",
        "Require this probability that the spares suffice, and this availability from the launch "
        "plan (default: 0.95).",
        float,
    ),
    Option("required", "Require this many working satellites (default: 80% of today's).", int),
    Option("per_launch", "Launch this many satellites at once (default: 7% of the fleet).", int),
    Option("launch_success", "Set the probability that a launch succeeds (default: 0.95).", float),
    Option("design_life", "Give the mean life of the newest block, to replace its fit.", float),
)


class FleetReport(Report):
    """Forecast a fleet's losses, and the spares and launches needed to maintain it.

    Each block (design series) with at least five losses gets its own Weibull fit, and the others
    borrow one. The spares and the launch plan follow from these distributions and the satellites'
    present ages, as the book's chapter on replacements derives. A separate Bayesian forecast
    allows for uncertainty in the distributions. Each method displays one section of the report.

    Args:
        record: The life data of every satellite launched, including those no longer in service.
            Between 1 and 100,000 must be working.
        horizon: The period covered by the spares and the forecast, in the unit of the data. By
            default it is 3 years, or 30% of the greatest age if the unit is not one of time.
        plan_horizon: The period covered by the launch plan, in the same unit. By default it is 10
            years, or the greatest age if the unit is not one of time.
        confidence: The required probability that the spares suffice, and the availability that
            the launch plan must maintain.
        required: The number of satellites that must work. By default it is 80% of those working.
        per_launch: The number of satellites on a launch. By default it is 7% of those working.
        launch_success: The probability that a launch succeeds.
        design_life: The mean life of the newest block, in the unit of the data. That block is then
            given a Weibull distribution with shape 3 in place of its fit.
        laws: Lifetime distributions to use in place of the fitted ones, by block. Data without
            blocks have the single block "all".

    Raises:
        InputError: If no satellite is working, a key of `laws` is not a block, or an argument is
            out of range.

    See Also:
        orbrel.replacement.plan_launches: Plans launches for any fleet and distributions.
        LifetimesReport: Compares several distributions for the same data.
    """

    _title = "Fleet replenishment"
    _options = (*READER_OPTIONS, *_OWN_OPTIONS)

    def __init__(
        self,
        record: Lifetimes,
        *,
        horizon: float | None = None,
        plan_horizon: float | None = None,
        confidence: float = 0.95,
        required: int | None = None,
        per_launch: int | None = None,
        launch_success: float = 0.95,
        design_life: float | None = None,
        laws: Mapping[str, LawLike] | None = None,
    ) -> None:
        self._notes = Notes()
        goal = horizon, plan_horizon, confidence, required, per_launch, launch_success
        with self._notes.held():
            self._outlook = Outlook(record, *goal, design_life, laws or {})
        self._unit, self._level = plain(self._outlook.unit), f"{100 * confidence:g}%"
        self._within = self._duration_text(self._outlook.horizon)
        self._required_is_default = required is None

    def _duration_text(self, time: float) -> str:
        one = time == 1 and self._outlook.unit in SECONDS
        return f"{time:,g} {self._unit.removesuffix('s') if one else self._unit}"

    @classmethod
    def _from_file(cls, path: Path, **options: Any) -> Self:
        own = take_options(_OWN_OPTIONS, options)
        report = cls(read_record(path, **options), **own)
        report._notes.as_sentences = False
        return report

    def _settings(self) -> dict[str, str]:
        outlook = self._outlook
        return {
            "horizon": f"the forecast horizon, {self._within}",
            "plan_horizon": f"the planning horizon, {self._duration_text(outlook.plan_horizon)}",
            "per_launch": f"the launch size, {counted(outlook.per_launch, 'satellite')}",
            "launch_success": f"the probability of launch success, {outlook.launch_success:g}",
        }

    @property
    def laws(self) -> dict[str, Law]:
        """The lifetime distribution of each block.

        Returns:
            The distributions by block name, from the oldest block to the newest.

        See Also:
            blocks: Shows them as a table.
        """
        return {name: choice.law for name, choice in self._outlook.choices.items()}

    @property
    def fleet(self) -> dict[str, Block]:
        """The working satellites, grouped by block.

        Returns:
            For each block with working satellites, their ages and their lifetime distribution.

        See Also:
            orbrel.replacement.working_count: The number still working at a later time.
        """
        return self._outlook.fleet

    @property
    def plan(self) -> LaunchPlan:
        """The launch plan that maintains the required availability.

        Returns:
            The plan, in which each launch is as late as the required availability allows.

        Raises:
            InputError: If no plan can meet the requirement, or the fleet has no losses and has
                been observed too briefly.

        See Also:
            launches: Shows the plan.
        """
        return self._outlook.plan

    def answer(self) -> None:
        """Show the expected losses, the spares, the launches and the risk of a shortfall.

        See Also:
            figures: The figures and tables that support this summary.
        """
        outlook = self._outlook
        with self._notes.step():
            low, high = outlook.forecast.interval(0.9)
            now = "now" if outlook.record.as_of is None else f"on {_day(outlook.record.as_of)}"
            say(f"""Of the {counted(outlook.working, "satellite")} working {now}, the Bayesian
            forecast expects **{_mean(outlook.forecast)}** to leave service within {self._within},
            with a 90% prediction interval of **{low:,.0f} to {high:,.0f}**. With {self._level}
            probability the losses will not exceed
            **{outlook.forecast.ppf(outlook.confidence):,.0f}**.""")
        with self._notes.step():
            needed = outlook.replacements
            say(f"""If each block's lifetime distribution is taken as exact, replacing every loss
            immediately takes {_mean(needed)} satellites on average over {self._within}, and
            a stock of **{needed.ppf(outlook.confidence):,.0f}** is sufficient with {self._level}
            probability.""")
            with suppress(InputError):  # said above
                self._say_stock()
        with self._notes.step():
            self._say_plan()
        say_unused_columns(outlook.record)

    def _say_stock(self) -> None:
        outlook = self._outlook
        bayesian, plug_in, with_renewal = (
            int(count.ppf(outlook.confidence))
            for count in (outlook.forecast, outlook.plug_in_losses, outlook.replacements)
        )
        if bayesian == with_renewal:
            return
        if bayesian > with_renewal:
            why = "the Bayesian forecast allows for uncertainty in the distributions"
        elif with_renewal > plug_in:
            why = "the replacements can fail too, which the Bayesian forecast does not count"
        else:
            why = "the lifetime distributions are more pessimistic than the Bayesian forecast"
        spares = counted(max(bayesian, with_renewal), "spare")
        say(f"Plan for the larger of the two figures, **{spares}**, because {why}.")

    def _say_plan(self) -> None:
        outlook, plan = self._outlook, self._outlook.plan
        takes = "**no launch**"
        if (launches := len(plan.launches)) > 0:
            first = f"in {self._duration_text(plan.times[0])}" if plan.times[0] else "immediately"
            takes = f"**{launches:,} launch{'es' * (launches > 1)}** of "
            takes += f"{counted(outlook.per_launch, 'satellite')}, starting {first}"
        note = ""
        if outlook.required > outlook.working:
            note = f" (there are only {outlook.working:,} now)"
        elif self._required_is_default and outlook.required < outlook.working:
            note = " (by default, 80% of today's fleet)"
        span = self._duration_text(outlook.plan_horizon)
        say(f"""Keeping {counted(outlook.required, "satellite")} working{note} for {span},
        with an availability of at least {self._level} at every moment, requires {takes}. The
        probability of at least one shortfall during that time is then
        **{_percent(outlook.ever_short.mean)}**.""")

    def figures(self) -> None:
        """Show every section from the satellites' ages to the backtest, under headings.

        See Also:
            answer: A summary of these results.
        """
        sections = {
            "Ages of the working satellites": self.ages,
            "Lifetime distribution of each block": self.blocks,
            "Spare satellites": self.spares,
            "Launch plan": self.launches,
            "Bayesian forecast of losses": self.forecast,
            "Backtest of the forecast": self.backtest,
        }
        for heading, section in sections.items():
            say(f"### {heading}")
            section()

    def reading(self) -> None:
        """Show the counts, how each column was interpreted, and any rows that were left out.

        See Also:
            orbrel.lifetime.read_lifetimes: The options that change the interpretation.
        """
        record = self._outlook.record
        captioned_table(
            record._repr_markdown_(), "The fleet's life data, and how each column was interpreted."
        )
        if len(record.left_out) > _ROWS_LISTED:
            counts = record.left_out["reason"].value_counts()
            table(
                counts.head(_ROWS_LISTED).rename_axis("reason").to_frame("rows left out"),
                caption="The number of rows left out of the analysis, by reason.",
            )
        elif len(record.left_out):
            table(record.left_out, index=False, caption="The rows left out of the analysis.")

    def ages(self) -> None:
        """Plot the ages of the working satellites, by block.

        See Also:
            fleet: The same ages as numbers.
        """
        show(
            ages_plot(self._outlook.ages, unit=self._outlook.unit),
            "The ages of the working satellites. A larger dot represents several of the same age.",
            alt="A row of dots for each block, placed along an axis of age.",
            label="fleet-ages",
        )

    def blocks(self) -> None:
        """Show each block's losses, its lifetime distribution and the source of that distribution.

        See Also:
            laws: The distributions themselves.
        """
        outlook, rows = self._outlook, {}
        for name, (law, source) in outlook.choices.items():
            rows[name] = {
                "losses": outlook.parts[name].failures,
                "working": len(outlook.ages.get(name, ())),
                "source of distribution": source,
                "Weibull shape": weibull_shape(law),
                f"median life ({outlook.unit})": law.median(),
                "dead on arrival (%)": 100 * float(law.cdf(0)) or None,
            }
        frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("block")
        number_table(
            frame.dropna(axis="columns", how="all"),
            caption="The lifetime distribution used for each block, and its source.",
        )

    def spares(self) -> None:
        """Plot the distribution of the number of replacements needed within the horizon.

        Each position in the fleet is a renewal process that starts from its satellite's present
        age. The positions are independent, so the total is the convolution of their counts.

        See Also:
            orbrel.replacement.replacement_count: Returns the distribution for one block.
        """
        with self._notes.step():
            needed, confidence = self._outlook.replacements, self._outlook.confidence
            show(
                count_plot(needed, confidence=confidence),
                f"The probability distribution of the number of replacements within "
                f"{self._within}, with the lifetime distributions taken as exact.",
                alt=f"A bar chart of probabilities, cut after {needed.ppf(confidence):,.0f}.",
                label="fleet-spares",
            )

    def launches(self) -> None:
        """Plot the fleet's availability with and without launches, and list the launch times.

        Availability is the probability that at least `required` satellites are working.

        See Also:
            plan: The plan as an object.
        """
        with self._notes.step():
            outlook, plan = self._outlook, self._outlook.plan
            sawtooth = " With launches it is a sawtooth above that line." * bool(plan.launches)
            show(
                plan.plot(unit=outlook.unit),
                "The availability of the fleet, which is the probability that it has at least "
                f"{counted(outlook.required, 'working satellite')}.",
                alt="A dashed curve of availability without launches, and a dotted line at the "
                f"required availability.{sawtooth}",
                label="fleet-plan",
            )
            if plan.launches:
                dates, counts = np.unique(plan.times, return_counts=True)
                due = (
                    number(t, 4) + f" (×{n})" * int(n > 1)
                    for t, n in zip(dates, counts, strict=True)
                )
                say(f"""The launches are due at the following times, in {self._unit} from now:
                {", ".join(due)}. Order the satellites earlier by their production lead time.""")

    def forecast(self) -> None:
        """Show the Bayesian forecast of losses beside the plug-in forecast.

        The Bayesian forecast is a Poisson regression on age, block and date, described on the
        book's page "Your own fleet". The plug-in forecast takes each block's distribution as exact.

        See Also:
            orbrel.replacement.forecast_losses: Returns the Bayesian forecast.
        """
        with self._notes.step():
            outlook = self._outlook
            forecasts = {"Bayesian": outlook.forecast, "plug-in": outlook.plug_in_losses}
            show(
                forecast_plot(forecasts),
                "The probability that the losses among today's satellites exceed a given number "
                f"within {self._within}. The plug-in forecast takes each block's lifetime "
                "distribution as exact, whereas the Bayesian forecast allows for its uncertainty.",
                alt="Two falling staircases, for the Bayesian and the plug-in forecast.",
                label="fleet-forecast",
            )
            rows = {
                name: {
                    "90% prediction interval": "{:,.0f} to {:,.0f}".format(*losses.interval(0.9)),
                    f"{self._level} upper bound": int(losses.ppf(outlook.confidence)),
                    f"probability that {outlook.required:,} or more remain": _percent(
                        float(losses.cdf(outlook.working - outlook.required))
                    ),
                }
                for name, losses in forecasts.items()
            }
            table(
                pd.DataFrame.from_dict(rows, orient="index").rename_axis("forecast"),
                caption=f"The two forecasts of losses within {self._within}, with no launches.",
            )

    def backtest(self) -> None:
        """Show how the forecast would have performed on this fleet's history.

        Each past 90% prediction interval is compared with the losses that followed. Its interval
        score is its width plus 20 times the distance by which it missed, divided by the fleet size.

        See Also:
            orbrel.replacement.backtest: Returns the result for each window.
        """
        record, horizon = self._outlook.record, self._outlook.horizon
        try:
            with warnings.catch_warnings(action="ignore", category=ModelWarning):  # said already
                past = replacement.backtest(record, horizon)
                baseline = replacement.backtest(record, horizon, method="weibull")
        except InputError as reason:
            say(f"**No backtest is possible.** {plain(reason)}")
            return
        show(
            backtest_plot({"": past.windows}, {"": baseline.windows}),
            "The 90% prediction intervals that would have been made on past dates, and the actual "
            "losses, as fractions of the working fleet.",
            alt="For each date, a bar for each interval and a mark for the losses.",
            label="fleet-backtest",
        )
        say(f"""The Bayesian prediction interval covered the actual losses in
        {past.windows["held"].sum()} of {counted(len(past.windows), "window")}. Its mean width was
        {past.width:.0%} of the fleet and its mean interval score was {past.score:.2f}, where lower
        is better. A single Weibull fit, taken as exact, covered the losses in
        {baseline.windows["held"].sum()}, with a width of {baseline.width:.0%} and a score of
        {baseline.score:.2f}. So few windows can expose a poor method, but cannot validate a good
        one.""")

    def assumptions(self) -> None:
        """Show the assumptions behind the spares, the launch plan and the forecast.

        See Also:
            blocks: The distribution used for each block.
        """
        outlook = self._outlook
        say(f"""
        - A loss is any end of service in the data, whether by failure or retirement. A satellite
          with no recorded end is still working.
        - A block with at least {FEWEST_LOSSES} losses has its own Weibull fit. Any other block
          borrows the fit of the latest earlier block that has one, or that of the whole fleet.
          If the block's own data contradict the borrowed fit, its scale is re-estimated. A design
          life is taken as the mean of a Weibull distribution with shape {DESIGN_SHAPE}.
        - The spares and the launch plan treat these distributions as exact and the losses as
          independent. The Bayesian forecast assumes neither, and uses only the fleet's data. It
          counts only today's satellites, and cannot foresee a decision to retire the fleet.
        - A spare belongs to the same block as the satellite that it replaces, and does not age
          in storage.
        - Launches carry the newest block ({plain(outlook.newest)}) and succeed with probability
          {outlook.launch_success:g}. They are all scheduled today, on a grid of dates
          {self._duration_text(outlook.plan_horizon / LAUNCH_DATES)} apart, and several may share
          a date.
        - "Now" and "today" mean the date up to which the data are complete.
        """)


def _day(date: np.datetime64) -> str:
    return str(date.astype("datetime64[D]"))


def _mean(count: Distribution) -> str:
    return f"{count.mean():,.{int(count.mean() < 100)}f}"


def _percent(chance: float) -> str:
    return "under 1%" if 0 < chance < 0.01 else "over 99%" if 0.99 < chance < 1 else f"{chance:.0%}"

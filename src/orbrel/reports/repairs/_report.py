"""The trend and the forecast of a repair log, as sections of a page."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import numpy as np
from matplotlib.ticker import MaxNLocator

from orbrel import _checks
from orbrel._tables import FILE_OPTIONS
from orbrel.errors import InputError
from orbrel.lifetime import PowerLawFit, Repairs, read_repairs
from orbrel.page import plain, say, table
from orbrel.plots import show
from orbrel.plots.repairs import mean_cumulative_plot
from orbrel.reports._notes import Notes
from orbrel.reports._report import Option, Report, take_options
from orbrel.reports._wording import captioned_table, counted
from orbrel.reports.lifetimes._options import READER_OPTIONS

_SYSTEMS_LISTED = 20
_FEW_SYSTEMS = 10
_FEWEST_FOR_A_TREND = 4
_COLUMNS = {
    "at_risk": "systems observed",
    "standard_error": "robust standard error",
    "low": "lower limit",
    "high": "upper limit",
}
_HEADERS = {
    "age": "the age of the system at each event",
    "system": "the name of the system",
    "event": "the mark of an event or of the end of observation",
    "count": "the number of events in each row",
    "end": "each system's age at the end of observation",
}
_READER_OPTIONS = (
    *(Option(role, f"Name the column that holds {what}.") for role, what in _HEADERS.items()),
    Option(
        "observed_to", "Give the end of observation, if the file does not: an age or last-event."
    ),
    Option("event_values", "List the values that mark an event.", many=True),
    Option("end_values", "List the values that mark the end of observation.", many=True),
    Option("gaps", "Read the ages as times between events, in the order of the rows.", bool),
    *(option for option in READER_OPTIONS if option.name in ("ignore", *FILE_OPTIONS)),
)
_OWN_OPTIONS = (
    Option("horizon", "Forecast over this time (default: about a fifth of the oldest age).", float),
    Option(
        "confidence", "Set the level of the intervals and the trend test (default: 0.95).", float
    ),
)


class RepairsReport(Report):
    """Describe the trend in the events of repairable systems, and forecast their number.

    The report gives the mean cumulative function, the Laplace trend test and a fitted power-law
    process, which the book's chapter on repairable systems derives. Each method displays one
    section.

    Args:
        repairs: The histories of the systems, from `read_repairs` or `Repairs`.
        horizon: The further time for which each system runs in the forecast, in the unit of the
            ages. By default it is a fifth of the greatest age, rounded to one significant digit.
        confidence: The two-sided level of every interval, between 0 and 1. The significance level
            of the trend test is 1 minus this.

    Raises:
        InputError: If an argument is of the wrong kind or out of range.

    See Also:
        orbrel.lifetime.Repairs: The same results as numbers.
        LifetimesReport: The report for units that fail only once.
    """

    _title = "Repairable systems analysis"
    _options = (*_READER_OPTIONS, *_OWN_OPTIONS)

    def __init__(
        self, repairs: Repairs, *, horizon: float | None = None, confidence: float = 0.95
    ) -> None:
        if not isinstance(repairs, Repairs):
            raise InputError("repairs must come from read_repairs or Repairs().")
        self._repairs, self._notes = repairs, Notes()
        self._oldest = float(repairs.by_system["end"].max())
        usual = float(f"{self._oldest / 5:.1g}")
        self._horizon = usual if horizon is None else _checks.positive("horizon", horizon)
        self._confidence = _checks.open_probability("confidence", confidence)
        self._level = f"{100 * confidence:g}%"
        self._unit = repairs.unit or "units of age"
        self._fit: PowerLawFit | None = None
        with suppress(InputError):  # the answer gives the reason
            self._fit = repairs.fit()

    @classmethod
    def _from_file(cls, path: Path, **options: Any) -> Self:
        own = take_options(_OWN_OPTIONS, options)
        report = cls(read_repairs(path, **options), **own)
        report._notes.as_sentences = False
        return report

    def _settings(self) -> dict[str, str]:
        return (
            {"horizon": f"the forecast horizon, {self._span(self._horizon)}"} if self._fit else {}
        )

    def _span(self, time: float) -> str:
        return f"{time:,.10g} {plain(self._unit)}"

    def answer(self) -> None:
        """Show the mean number of events so far, the trend and the forecast, in a few sentences.

        See Also:
            figures: The plot and the tables behind these sentences.
        """
        repairs = self._repairs
        # The oldest ages are reached by few systems, so the estimate is quoted where half remain.
        age = float(repairs.by_system["end"].quantile(0.5, interpolation="higher"))
        lower, upper = repairs.mean_cumulative_band(age, self._confidence)
        say(f"""The log has {counted(repairs.events, "event")} on
        {counted(repairs.systems, "system")}, observed for {self._span(repairs.exposure)} in all. By
        an age of {self._span(age)}, the mean number of events per system is
        **{_number(repairs.mean_cumulative(age))}** ({self._level} confidence interval
        {_number(lower)} to {_number(upper)}).""")
        with self._notes.step():
            self._say_trend()
        with self._notes.step():
            self._say_forecast(self._fit or repairs.fit())
        for note in repairs.notes:
            say(plain(note))

    def _say_trend(self) -> None:
        if self._repairs._events.before_the_end().age.size < _FEWEST_FOR_A_TREND:
            say("**There are too few events to test for a trend.**")
            return
        test = self._repairs.trend_test()
        p_value = "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.2g}"
        if test.p_value < 1 - self._confidence:
            change = "more" if test.statistic > 0 else "less"
            say(f"**Events become {change} frequent with age** (Laplace test, {p_value}).")
        elif direction := self._trend_of_fit():
            say(f"""**The evidence of a trend is mixed.** The Laplace test finds none ({p_value}),
            but the confidence interval of the power-law shape excludes 1, which suggests that
            events become {direction} frequent with age.""")
        else:
            say(f"""**The Laplace test finds no significant trend** ({p_value}). This does not prove
            that the rate of events is constant.""")

    def _trend_of_fit(self) -> str:
        if not self._fit or self._fit.lacks_fit:
            return ""
        _, lower, upper = self._fit.intervals(self._confidence).to_numpy()[0]
        return "more" if lower > 1 else "less" if upper < 1 else ""

    def _say_forecast(self, fit: PowerLawFit) -> None:
        shape, lower, upper = fit.intervals(self._confidence).loc["shape"]
        forecast = fit.forecast(self._horizon, self._confidence)
        bold = "" if fit.lacks_fit else "**"
        caution = (
            "**The power law does not fit these data, so its forecast is only a rough guide.** "
        )
        say(f"""{caution * fit.lacks_fit}The fitted power-law process (Crow-AMSAA) has a shape of
        {_number(shape)} ({self._level} confidence interval {_number(lower)} to {_number(upper)}),
        where 1 means a constant rate. If every system runs for a further
        {self._span(self._horizon)}, the expected number of events in all is
        {bold}{_number(forecast.expected)}{bold}, with a {self._level} prediction interval of
        {bold}{forecast.low:,.0f} to {_count(forecast.high)}{bold}.""")

    def figures(self) -> None:
        """Show the mean cumulative function as a plot and a table, and the fitted parameters.

        See Also:
            answer: A summary of these results.
        """
        repairs, confidence = self._repairs, self._confidence
        say("### Mean cumulative function")
        show(
            mean_cumulative_plot(repairs, self._fit, confidence=confidence),
            "The mean cumulative function. A straight line would mean a constant rate of events.",
            alt="A staircase of events per system against age, inside a shaded confidence band.",
            label="repairs-report",
        )
        ticks = np.asarray(MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(0, self._oldest))
        frame = repairs.summary(ticks[(ticks > 0) & (ticks <= self._oldest)], confidence)
        frame.index = frame.index.map("{:,.10g}".format).rename(f"age ({self._unit})")
        table(
            frame.dropna(axis="columns", how="all").rename(columns=_COLUMNS),
            ".3f",
            caption=f"The mean number of events per system, with {self._level} confidence limits.",
        )
        if self._fit:
            say("### Power-law process")
            table(
                self._fit.intervals(confidence).map(_number).rename(columns=_COLUMNS),
                caption=f"The fitted process, with {self._level} confidence limits. The scale is "
                f"in {plain(self._unit)}. The final intensity is one system's rate of events at an "
                f"age of {self._span(self._oldest)}. Its reciprocal is the instantaneous MTBF.",
            )
            if self._fit.dispersion > 1.05:
                say(f"""The variance of the counts is estimated at {self._fit.dispersion:.1f} times
                that of a Poisson process, and the intervals have been widened accordingly.""")

    def reading(self) -> None:
        """Show the counts, how each column was interpreted, and the systems with the most events.

        See Also:
            orbrel.lifetime.read_repairs: The options that change the interpretation.
        """
        repairs = self._repairs
        captioned_table(repairs._repr_markdown_(), "The log, and how each column was interpreted.")
        systems = repairs.by_system.sort_values("events", ascending=False, kind="stable")
        which = f"the {_SYSTEMS_LISTED} systems with the most events"
        table(
            systems.head(_SYSTEMS_LISTED).rename(columns={"end": f"observed to ({self._unit})"}),
            ",.10g",
            caption=f"The history of {which if len(systems) > _SYSTEMS_LISTED else 'each system'}.",
        )

    def assumptions(self) -> None:
        """Show the assumptions behind the estimates, the test and the forecast.

        See Also:
            reading: What was taken from the file.
        """
        few = (
            f" With fewer than {_FEW_SYSTEMS} systems, the intervals are too narrow for a wider "
            "population if its systems differ much."
        )
        say(f"""
        - Each system was observed without a break from age 0, and its age runs on through repairs.
          The end of its observation did not depend on how it was about to behave.
        - The systems are independent, and every event counts alike, whatever its cause or
          severity.{few * (self._repairs.systems < _FEW_SYSTEMS)}
        - The trend test compares the events with a Poisson process of constant rate, and can
          mistake bursts of related events for a trend.
        - The power-law process assumes minimal repair, which leaves a system as it was just before
          the event. Its rate can rise or fall with age, but cannot do one and then the other.
        - The forecast extends that process from each system's own end of observation. It counts
          every system in the log, including any that has been retired.
        """)


def _number(value: Any) -> str:
    """Three significant digits, without an exponent for everyday sizes."""
    rounded = float(f"{float(value):.3g}")
    return f"{rounded:,.0f}" if 100 <= rounded < 1e9 else f"{rounded:#.3g}" if rounded else "0"


def _count(value: float) -> str:
    return f"{value:,.0f}" if value < 1e9 else "more than a billion"

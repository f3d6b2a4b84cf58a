"""The results on which a decision is taken: a bound, the service lives and an acceptance test."""

from collections.abc import Hashable, Mapping

from orbrel import _checks, lifetime
from orbrel.errors import InputError
from orbrel.lifetime import Fit, Law, RateBound
from orbrel.page import plain, say, table
from orbrel.reports._wording import captioned_table
from orbrel.reports.lifetimes import _distributions as candidates
from orbrel.reports.lifetimes._numbers import number
from orbrel.reports.lifetimes._prose import Prose

_MOST_TEST_UNITS = 1000


def say_bound(
    prose: Prose, bound: RateBound, weibull: Fit[Law] | None, handbook_fit: float | None
) -> None:
    say(prose.bound(bound, weibull))
    if handbook_fit is not None and prose.rules_out(1, weibull):
        say("The handbook rate is not updated, because the data rule out a constant rate.")
    elif handbook_fit is not None:
        rate = 1e-9 * _checks.positive("handbook_fit", handbook_fit)
        posterior = lifetime.GammaRate.from_bound(rate, 0.6).updated(prose.record).in_fit()
        say(
            "Assuming a constant rate, a Bayesian update with these data moves the "
            f"handbook's {number(handbook_fit)} FIT to "
            f"{number(float(posterior.ppf(0.6)))} FIT. These are the 60th percentiles of "
            "the prior and the posterior."
        )


def show_service_lives(
    prose: Prose, fits: Mapping[str, Fit[Law]], reasons: Mapping[str, str]
) -> None:
    if (fit := fits.get(candidates.TWO_KNOTS)) is None:
        raise InputError(
            "Warranty life and useful life need a piecewise exponential fit with two "
            f"knots. {reasons[candidates.TWO_KNOTS]}"
        )
    simpler = ("Weibull", "exponential", "lognormal", "spline-exponential, 1 knot")
    lead = min(fits[t].aic for t in simpler if t in fits) - fit.aic
    support = "strong" if lead > 10 else "weak" if lead > 2 else "no"
    say(
        f"The AIC of the model with two knots is {abs(lead):.1f} "
        f"{'lower' if lead > 0 else 'higher'} than that of the best simpler model, "
        f"which is **{support} support** for two changes in the hazard rate."
    )
    early, middle, late = fit.intervals().filter(like="rate", axis=0)["estimate"]
    if lead > 2 and not early > middle < late:
        say(
            "The fitted rate does not fall and then rise, so these are not the phases of "
            "a bathtub curve, and the names in the table do not apply."
        )
    if lead > 2:
        captioned_table(
            fit.service_lives(prose.confidence)._repr_markdown_(),
            f"The two knots, as warranty life and useful life, in {plain(prose.unit)}.",
        )


def show_test_plan(prose: Prose, law: Law, share: float, alpha: float, beta: float) -> None:
    from orbrel.sequential import SequentialPlan  # the command does without this package

    short = candidates.ScaledLifetime(law, _checks.open_probability("share", share))
    plan = SequentialPlan(law, short, alpha, beta, censor_at=prose.oldest)
    if (units := plan.approximate(law).observations) > _MOST_TEST_UNITS:
        say(
            f"By Wald's approximation the test would need about {number(units)} units on "
            "average. Test for a larger difference, or accept larger error probabilities."
        )
        return
    savings = plan.savings()
    formats: dict[Hashable, str] = {
        "error probability": ".3f",
        "expected sample size": ".1f",
        "fixed sample size": ".5g",
        "saving": ".0%",
    }
    table(
        savings.set_axis(list(formats), axis="columns").rename_axis("true hypothesis"),
        formats,
        caption="The sequential probability ratio test, compared with a test of fixed "
        "sample size. The error is Type I under the null hypothesis, and Type II under "
        "the alternative.",
    )
    say(
        f"Each unit is observed until it fails or reaches {prose.age(prose.oldest)}. "
        f"The test can be truncated at {plan.shortest_truncation().max_observations:,} "
        "units without exceeding either of the specified error probabilities."
    )

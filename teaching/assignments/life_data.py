"""The key of the assignment on the qualification of a cryocooler."""

from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import stats

from orbrel.lifetime import GammaRate, Lifetimes, Weibull, fit_weibull, rate_bound
from teaching.marking.checks import Case


def _between(*edges: int) -> list[tuple[int, int, int]]:
    """One failure lies between each edge and the next, so that the ages are in order."""
    return [(start, end - 10, 10) for start, end in pairwise(edges)]


_FIT = 1e-9
_COMMON = {
    "WITHDRAWN_HOURS": 5000,
    "END_HOURS": 14_000,
    "REDESIGN_UNITS": 6,
    "REDESIGN_HOURS": (23_000, 26_000, 50),
    "MISSION_HOURS": 10_000,
    "ALLOWED_UNRELIABILITY": 0.1,
    "HANDBOOK_FIT": (400, 700, 1),
}
# In the first scenario the compressor passes, and the flights conflict with the handbook. In the
# second the compressor does not pass, and there is no conflict.
SCENARIOS = [
    _COMMON
    | {
        "FAILURE_HOURS": _between(6700, 9200, 10_400, 11_400, 12_300, 13_100, 13_900),
        "FLIGHT_FAILURES": 4,
        "FLIGHT_HOURS": (400_000, 500_000, 1000),
    },
    _COMMON
    | {
        "FAILURE_HOURS": _between(2400, 3800, 5600, 7800, 10_000, 12_000, 13_900),
        "FLIGHT_FAILURES": 2,
        "FLIGHT_HOURS": (1_000_000, 1_400_000, 5000),
    },
]
FORBIDDEN = ("scipy.stats",)


@cache
def _first_design(failures: tuple[int, ...], withdrawn: int, end: int) -> tuple[float, ...]:
    """The shape, its lower confidence limit and the B10 life."""
    fit = fit_weibull([*failures, withdrawn, end, end, end], [1] * len(failures) + [0] * 4)
    return fit.law.shape, fit.intervals(0.95)["low"]["shape"], float(fit.law.ppf(0.1))


def _compressor(given: dict[str, Any]) -> dict[str, Any]:
    shape, lowest, b10 = _first_design(
        tuple(given["FAILURE_HOURS"]), given["WITHDRAWN_HOURS"], given["END_HOURS"]
    )
    survivors = Lifetimes([given["REDESIGN_HOURS"]], [False], count=[given["REDESIGN_UNITS"]])
    claimed, cautious = (
        rate_bound(survivors, confidence=0.9, shape=assumed).law.cdf(given["MISSION_HOURS"])
        for assumed in (shape, lowest)
    )
    return {
        "shape": shape,
        "b10_hours": b10,
        "lowest_shape": lowest,
        "wear_out_established": lowest > 1,
        "claimed_unreliability": claimed,
        "cautious_unreliability": cautious,
        "demonstrated": cautious <= given["ALLOWED_UNRELIABILITY"],
    }


def answers(**given: Any) -> dict[str, Any]:
    failures, hours = given["FLIGHT_FAILURES"], given["FLIGHT_HOURS"]
    prior = GammaRate.from_bound(given["HANDBOOK_FIT"] * _FIT, confidence=0.6)
    posterior = prior.updated(failures=failures, exposure=hours)
    return _compressor(given) | {
        "posterior_bound_fit": posterior.ppf(0.9) / _FIT,
        # The credible bound from a flat prior is the chi-square bound.
        "flight_bound_fit": GammaRate(1 + failures, hours).ppf(0.9) / _FIT,
        "predictive_probability": stats.nbinom.sf(
            failures - 1, prior.failures, prior.exposure / posterior.exposure
        ),
    }


def margin(**given: Any) -> float:
    """How far the nearer decision is from its edge, as a fraction of the threshold."""
    found = _compressor(given)
    ratio = found["cautious_unreliability"] / given["ALLOWED_UNRELIABILITY"]
    return float(min(abs(found["lowest_shape"] - 1), abs(ratio - 1)))


@cache
def hidden_cases() -> dict[str, list[Case]]:
    rng = np.random.default_rng(3)

    def case(shape: float, scale: float, units: int, inspected: float, latest_entry: float) -> Case:
        """A fraction of the units is inspected three times, and the rest are monitored."""
        entry = np.round(scale * rng.uniform(-0.3, 1, units).clip(0) * latest_entry, 2)
        truth = Weibull(shape, scale)
        lives = truth.ppf(1 - truth.sf(entry) * rng.uniform(size=units))
        step = 0.3 * scale
        steps = np.floor((lives - entry) / step).clip(max=3)
        exact = (rng.uniform(size=units) >= inspected) & (steps < 3)
        lower = np.where(exact, lives, entry + steps * step).round(4)
        upper = np.where(exact, lower, np.where(steps < 3, lower + step, np.inf)).round(4)
        fit = fit_weibull(Lifetimes(lower=lower, upper=upper, entry=entry))
        arguments = entry.tolist(), lower.tolist(), upper.tolist()
        return Case(arguments, (fit.law.shape, fit.law.scale), relative_tolerance=1e-3)

    return {
        "censored data": [
            case(2.5, 8, 20, inspected=0, latest_entry=0),
            case(0.8, 6, 40, inspected=1, latest_entry=0),
            case(1.8, 30_000, 30, inspected=0.5, latest_entry=0),
        ],
        "censored and left-truncated data": [
            case(2, 10, 25, inspected=0, latest_entry=0.8),
            case(3.5, 20_000, 40, inspected=0.5, latest_entry=0.7),
            case(1.4, 5, 40, inspected=0.7, latest_entry=0.5),
        ],
    }

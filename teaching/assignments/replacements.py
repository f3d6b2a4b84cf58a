"""The key of the assignment on sustaining a constellation of weather satellites."""

from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from orbrel.lifetime import Weibull
from orbrel.replacement import Block, Launch, failures_per_cycle, sustainment, working_count
from teaching.marking.checks import Case

_COMMON = {
    "SHAPE": (2.6, 2.9, 0.02),
    "SCALE_YEARS": (9.4, 10.0, 0.02),
    "OLD_SATELLITES": 14,
    "OLD_AGE_YEARS": (8.3, 9.0, 0.02),
    "YOUNG_SATELLITES": 10,
    "YOUNG_AGE_YEARS": (2.5, 4.0, 0.05),
    "SPARES": 8,
    "REQUIRED": 18,
    "ALLOWED_SHORTFALL": 0.05,
}
_EARLY, _LATE = (0.45, 0.65, 0.01), (1.25, 1.45, 0.01)
_PROVEN, _UNPROVEN = (0.96, 0.98, 0.001), (0.83, 0.87, 0.001)
# The first plan meets the requirement. The second fails before the launch, and the third after it.
SCENARIOS = [
    _COMMON | {"LAUNCH_YEARS": _EARLY, "LAUNCH_SUCCESS": _PROVEN},
    _COMMON | {"LAUNCH_YEARS": _LATE, "LAUNCH_SUCCESS": _PROVEN},
    _COMMON | {"LAUNCH_YEARS": _EARLY, "LAUNCH_SUCCESS": _UNPROVEN},
]
FORBIDDEN = ()


def _cohorts(given: dict[str, Any]) -> list[tuple[int, float]]:
    return [(given[f"{name}_SATELLITES"], given[f"{name}_AGE_YEARS"]) for name in ("OLD", "YOUNG")]


def _fleet(given: dict[str, Any]) -> Block:
    ages = [age for size, age in _cohorts(given) for _ in range(size)]
    return Block(Weibull(given["SHAPE"], given["SCALE_YEARS"]), ages)


def _shortfalls(given: dict[str, Any]) -> tuple[float, float]:
    """The probabilities of a shortfall just before the launch and after two years."""
    fleet, date = _fleet(given), given["LAUNCH_YEARS"]
    launch = Launch(date, fleet.law, satellites=given["SPARES"], success=given["LAUNCH_SUCCESS"])
    moments = [np.nextafter(date, 0), 2]
    before, at_end = 1 - sustainment(fleet, given["REQUIRED"], moments, launches=launch)
    return before, at_end


def answers(**given: Any) -> dict[str, Any]:
    fleet = _fleet(given)
    life, slots = fleet.law, fleet.ages.size
    (replacement_fails,) = failures_per_cycle(life, 1, 1)
    first_year, demand = 0.0, Polynomial([1.0])  # the probability generating function
    for size, age in _cohorts(given):
        _, one_year, two_years = life.sf(age + np.arange(3)) / life.sf(age)
        twice = (1 - one_year) * replacement_fails
        first_year += size * (1 - one_year)
        demand *= Polynomial([two_years, 1 - two_years - twice, twice]) ** size
    before, at_end = _shortfalls(given)
    return {
        "first_year_failures": first_year,
        "second_year_failures": demand.deriv()(1) - first_year,
        "long_run_per_year": slots / life.mean(),
        "stockout_in_one_year": working_count(fleet, 1).cdf(slots - given["SPARES"] - 1),
        "stockout_in_two_years": demand.coef[given["SPARES"] + 1 :].sum(),
        "shortfall_before_launch": before,
        "shortfall_at_end": at_end,
        "meets_requirement": max(before, at_end) <= given["ALLOWED_SHORTFALL"],
    }


def margin(**given: Any) -> float:
    """How far the nearer probability of a shortfall is from the limit, as a fraction of it."""
    return float(min(abs(risk / given["ALLOWED_SHORTFALL"] - 1) for risk in _shortfalls(given)))


def _case(risks: list[float], fleet: list[int], lead: int, success: float, cycles: int) -> Case:
    """One slot is a Markov chain. Its state is its satellite's age, or the age of its order."""
    ages = max(len(risks), len(fleet))
    ordered, due = ages, ages + lead - 1
    step = np.zeros((due + 1, due + 1))
    for age in range(ages):
        step[age, ordered] = risks[min(age, len(risks) - 1)]
        step[age, min(age + 1, ages - 1)] = 1 - step[age, ordered]
    step[range(ordered, due), range(ordered + 1, due + 1)] = 1
    step[due, [0, ordered]] = success, 1 - success
    start = np.pad(fleet, (0, len(step) - len(fleet)))
    states = np.array([start @ np.linalg.matrix_power(step, n + 1) for n in range(cycles)])
    expected = [states[:, ordered].tolist(), states[:, :ages].sum(axis=1).tolist()]
    return Case((risks, fleet, lead, success, cycles), expected, absolute_tolerance=1e-9)


@cache
def hidden_cases() -> dict[str, list[Case]]:
    rng = np.random.default_rng(5)

    def risks(ages: int, highest: float) -> list[float]:
        return [round(float(risk), 3) for risk in np.sort(rng.uniform(0.01, highest, ages))]

    return {
        "launches that always succeed": [
            _case(risks(12, 0.5), [20], 1, 1.0, 8),
            _case([*risks(5, 0.6), 1.0], [3, 0, 5, 2], 2, 1.0, 15),
            _case(risks(3, 0.4), [0, 4, 0, 0, 7, 1], 3, 1.0, 12),
        ],
        "launches that may fail": [
            _case(risks(14, 0.5), [2, 6, 0, 9], 1, 0.9, 10),
            _case([0.15], [12], 2, 0.7, 9),
            _case(risks(4, 0.3), [5, 5], 6, 0.8, 3),
            _case(risks(30, 0.2), rng.integers(0, 4, 36).tolist(), 5, 0.93, 80),
        ],
    }

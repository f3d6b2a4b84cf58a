"""The key of the assignment on the acceptance tests of a lot of laser diodes."""

from functools import cache
from typing import Any

import numpy as np

from orbrel.lifetime import Exponential, Weibull
from orbrel.sequential import LifeTest, SequentialPlan, WaldTest, wald_bounds, wald_test
from teaching.marking.checks import Case

_LIMIT = 1500
_COMMON = {
    "ALPHA": 0.05,
    "BETA": 0.1,
    "GOOD_SHAPE": 2.0,
    "GOOD_SCALE_CYCLES": 3000,
    "POOR_SHAPE": 1.2,
    "POOR_SCALE_CYCLES": 1000,
    "CYCLE_LIMIT": _LIMIT,
    "UPPER_MTBF_HOURS": (290_000, 330_000, 1000),
    "LOWER_MTBF_HOURS": 100_000,
    "PREDICTED_MTBF_HOURS": (201_000, 230_000, 500),
    "SOCKETS": 300,
    "RISK_ALLOWANCE": 1.2,
}
# In the first scenario the lot passes the cycling test, and the life test's plan is too short. In
# the second the lot fails, and the plan is approved. In both, the diodes tested after the decision
# bring the log-likelihood ratio back between the thresholds.
SCENARIOS = [
    _COMMON
    | {
        "CYCLES": [(830, 1050, 1), _LIMIT, (1120, 1400, 1), _LIMIT, _LIMIT, 410],
        "BOOKED_HOURS": (2400, 3000, 10),
        "MOST_FAILURES": 6,
    },
    _COMMON
    | {
        "CYCLES": [(500, 650, 1), _LIMIT, (350, 500, 1), (600, 800, 1), _LIMIT, _LIMIT],
        "BOOKED_HOURS": (5900, 6700, 10),
        "MOST_FAILURES": 10,
    },
]
FORBIDDEN = ()
_DECISIONS = {"accept": 1, "continue": 0, "reject": -1}


@cache
def _sprt(
    cycles: tuple[int, ...], limit: int, good: Weibull, poor: Weibull, alpha: float, beta: float
) -> WaldTest:
    return wald_test(cycles, good, poor, alpha, beta, failed=np.less(cycles, limit))


def _cycling(given: dict[str, Any]) -> WaldTest:
    good = Weibull(given["GOOD_SHAPE"], given["GOOD_SCALE_CYCLES"])
    poor = Weibull(given["POOR_SHAPE"], given["POOR_SCALE_CYCLES"])
    cycles = tuple(given["CYCLES"])
    return _sprt(cycles, given["CYCLE_LIMIT"], good, poor, given["ALPHA"], given["BETA"])


@cache
def _walds_lines(
    upper: float, lower: float, alpha: float, beta: float, most_failures: int, longest: float
) -> LifeTest:
    evidence = np.log(upper / lower) * np.arange(most_failures + 1)
    accept, reject = (
        np.clip((evidence - threshold) / (1 / lower - 1 / upper), 0, longest)
        for threshold in wald_bounds(alpha, beta)
    )
    return LifeTest.from_table(upper, lower, accept, reject)


def _hypotheses(given: dict[str, Any]) -> tuple[float, float, float, float]:
    return given["UPPER_MTBF_HOURS"], given["LOWER_MTBF_HOURS"], given["ALPHA"], given["BETA"]


def _plan(given: dict[str, Any]) -> LifeTest:
    longest = given["SOCKETS"] * given["BOOKED_HOURS"]
    return _walds_lines(*_hypotheses(given), given["MOST_FAILURES"], longest)


def _fraction_of_allowance(given: dict[str, Any]) -> float:
    plan = _plan(given)
    worst = max(plan.alpha / given["ALPHA"], plan.beta / given["BETA"])
    return float(worst / given["RISK_ALLOWANCE"])


@cache
def _untruncated(
    upper: float, lower: float, alpha: float, beta: float, mtbf: float
) -> tuple[float, float]:
    """Wald's approximations are the same whether the units run in turn or side by side."""
    plan = SequentialPlan(Exponential(1 / upper), Exponential(1 / lower), alpha, beta)
    performance = plan.approximate(Exponential(1 / mtbf))
    return performance.accept_alternative, performance.time_on_test


def answers(**given: Any) -> dict[str, Any]:
    cycling, plan = _cycling(given), _plan(given)
    rejected, duration = _untruncated(*_hypotheses(given), given["PREDICTED_MTBF_HOURS"])
    return {
        "diodes_needed": cycling.stopped_at,
        "first_log_ratio": cycling.log_ratio[0],
        "final_log_ratio": cycling.log_ratio[: cycling.stopped_at][-1],
        "passes_cycling": cycling.decision == "accept null",
        "rejection_probability": rejected,
        "expected_clock_hours": duration / given["SOCKETS"],
        "producers_risk": plan.alpha,
        "consumers_risk": plan.beta,
        "good_lot_clock_hours": plan.expected_time() / given["SOCKETS"],
        "plan_approved": _fraction_of_allowance(given) <= 1,
    }


def margin(**given: Any) -> float:
    """How far the nearest decision is from its edge, as a fraction of the threshold."""
    cycling = _cycling(given)
    path = cycling.log_ratio[: cycling.stopped_at]
    nearest = min(np.abs(path / threshold - 1).min() for threshold in cycling.bounds)
    return float(min(nearest, abs(_fraction_of_allowance(given) - 1)))


def _case(log: list[tuple[int, int, bool]], *hypotheses: float) -> Case:
    started, stopped, failed = map(list, zip(*log, strict=True))
    # The table is too long, and ends too late, for its truncation to act on this log.
    plan = _walds_lines(*hypotheses, len(log) + 1, np.inf)
    found = plan.decide(stopped, failed, entry=started)
    expected = _DECISIONS[found.decision], found.failures, found.time_on_test
    return Case((started, stopped, failed, *hypotheses), expected)


@cache
def hidden_cases() -> dict[str, list[Case]]:
    rng = np.random.default_rng(4)

    def together(*failures: int, survivors: int, end: int) -> list[tuple[int, int, bool]]:
        return [(0, end, False)] * survivors + [(0, clock, True) for clock in failures]

    def staggered(diodes: int, mtbf: float) -> list[tuple[int, int, bool]]:
        starts = rng.integers(0, 5000, diodes).tolist()
        lives = np.ceil(rng.exponential(mtbf, diodes)).astype(int).tolist()
        return [
            (start, start + min(life, 1500), life < 1500)
            for start, life in zip(starts, lives, strict=True)
        ]

    hypotheses = 9000, 3000, 0.05, 0.2
    idle_rig = [(5000, 9000, True), (0, 1200, True), (300, 900, False), (5500, 12_000, False)]
    return {
        "diodes that start together": [
            _case(together(900, 250, survivors=6, end=1100), *hypotheses),
            _case(together(survivors=10, end=800), *hypotheses),
            _case(together(survivors=3, end=800), *hypotheses),
            # The lot is accepted shortly before a run of failures.
            _case(together(1460, 300, 1400, 1450, 1420, survivors=5, end=1500), *hypotheses),
            # The lot is rejected, although the survivors go on to reach the acceptance line.
            _case(together(150, 40, 2500, 210, 90, survivors=8, end=6000), *hypotheses),
        ],
        "diodes that start at different times": [
            _case(idle_rig, *hypotheses),
            _case(staggered(100, 8000), 8000, 4000, 0.1, 0.05),
            _case(staggered(60, 2500), 8000, 4000, 0.02, 0.1),
            _case(staggered(15, 5000), 7000, 4000, 0.05, 0.01),
        ],
    }

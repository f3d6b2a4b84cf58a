"""The key of the assignment on the amplifiers of a communications payload."""

from functools import cache
from typing import Any

import numpy as np

from orbrel.faulttree import FaultTree
from orbrel.lifetime import CompetingRisks, Exponential, Law, Standby, Weibull
from teaching.marking.checks import Case

_PER_YEAR_IN_FIT = 1e9 / 8766
_COMMON = {
    "RANDOM_FIT": (250, 450, 1),
    "WEAR_SHAPE": (3.0, 3.6, 0.05),
    "MISSION_YEARS": (14.0, 15.5, 0.02),
    "REQUIRED": 16,
    "INSTALLED": 20,
    "ALLOWED_UNRELIABILITY": 0.05,
}
# The requirement is met in the first scenario, and is not met in the second.
SCENARIOS = [
    _COMMON | {"WEAR_SCALE_YEARS": (44.0, 52.0, 0.1)},
    _COMMON | {"WEAR_SCALE_YEARS": (22.0, 26.5, 0.1)},
]
FORBIDDEN = ("scipy.stats",)


def answers(**given: Any) -> dict[str, Any]:
    years = given["MISSION_YEARS"]
    random = Exponential(given["RANDOM_FIT"] / _PER_YEAR_IN_FIT)
    amplifier = CompetingRisks([random, Weibull(given["WEAR_SHAPE"], given["WEAR_SCALE_YEARS"])])

    def payload(unit: Law) -> float:
        return float(Standby(unit, given["INSTALLED"], given["REQUIRED"], dormancy=1).cdf(years))

    return {
        "amplifier_unreliability": amplifier.cdf(years),
        "final_hazard_fit": amplifier.hazard(years) * _PER_YEAR_IN_FIT,
        "payload_unreliability": payload(amplifier),
        "meets_requirement": payload(amplifier) <= given["ALLOWED_UNRELIABILITY"],
        "quoted_mtbf_years": random.mean(),
        "data_sheet_unreliability": payload(random),
    }


def margin(**given: Any) -> float:
    """How far the decision is from its edge, as a fraction of the threshold."""
    return float(
        abs(answers(**given)["payload_unreliability"] / given["ALLOWED_UNRELIABILITY"] - 1)
    )


@cache
def hidden_cases() -> dict[str, list[Case]]:
    rng = np.random.default_rng(1)

    def case(units: int, required: int, highest: float) -> Case:
        probabilities = [float(f"{q:.3g}") for q in rng.uniform(highest / 10, highest, units)]
        events = {f"u{place}": q for place, q in enumerate(probabilities)}
        gate = f"atleast({units - required + 1}, {', '.join(events)})"
        expected = FaultTree.from_expression(gate, events).probability()
        return Case((probabilities, required), expected)

    return {
        "small systems": [case(4, 3, 0.3), case(5, 1, 0.6), case(6, 6, 0.1), case(9, 5, 0.5)],
        "large and very reliable systems": [case(200, 190, 0.05), case(12, 7, 3e-4)],
    }

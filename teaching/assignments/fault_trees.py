"""The key of the assignment on the release of a radar antenna."""

from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from orbrel.faulttree import CommonCause, FaultTree, Trapezoid
from teaching.marking.checks import Case

# The requirement is met where the hinge dominates, and is not met where the common cause does.
_HINGE_DOMINATES = {
    "HINGE_JAMS": (0.0014, 0.0026, 0.00001),
    "CIRCUIT_FAILS": (0.017, 0.026, 0.0001),
    "INITIATOR_FAILS": (0.004, 0.006, 0.00002),
    "BETA_FACTOR": (0.02, 0.05, 0.001),
    "ERROR_FACTOR": (2.4, 3.2, 0.1),
}
_LOT_DOMINATES = {
    "HINGE_JAMS": (0.0003, 0.0008, 0.00001),
    "CIRCUIT_FAILS": (0.012, 0.02, 0.0001),
    "INITIATOR_FAILS": (0.008, 0.012, 0.00002),
    "BETA_FACTOR": (0.16, 0.2, 0.001),
    "ERROR_FACTOR": (3.7, 4.6, 0.1),
}
SCENARIOS = [
    {"HOLD_DOWNS": hold_downs, **ranges, "ALLOWED_PROBABILITY": 0.009}
    for hold_downs, ranges in [(3, _HINGE_DOMINATES), (4, _LOT_DOMINATES), (5, _LOT_DOMINATES)]
]
FORBIDDEN = ()


def _initiators(hold_downs: int) -> list[str]:
    return [f"{side}{place}" for place in range(hold_downs) for side in ("primary", "backup")]


@cache
def _antenna(hold_downs: int) -> FaultTree:
    stuck = (f"(A | primary{place}) & (B | backup{place})" for place in range(hold_downs))
    return FaultTree.from_expression(" | ".join(["hinge", *stuck]))


@cache
def _antenna_with_lot(hold_downs: int, beta: float) -> FaultTree:
    """Each calculation supplies the probability of an initiator, under the name of the group."""
    return _antenna(hold_downs).with_common_cause(
        "lot", CommonCause("beta", _initiators(hold_downs), beta, probability=0)
    )


def _known(given: dict[str, Any]) -> dict[str, float]:
    return {"hinge": given["HINGE_JAMS"]} | dict.fromkeys("AB", given["CIRCUIT_FAILS"])


def _with_lot(given: dict[str, Any], initiator: float) -> float:
    tree = _antenna_with_lot(given["HOLD_DOWNS"], given["BETA_FACTOR"])
    return float(tree.probability(_known(given) | {"lot": initiator}))


def answers(**given: Any) -> dict[str, Any]:
    hold_downs, median, factor = (
        given[name] for name in ("HOLD_DOWNS", "INITIATOR_FAILS", "ERROR_FACTOR")
    )
    initiators = _initiators(hold_downs)
    independent = _known(given) | dict.fromkeys(initiators, median)
    cut_sets = _antenna(hold_downs).cut_sets(independent)
    measures = _antenna_with_lot(hold_downs, given["BETA_FACTOR"]).importance(
        _known(given) | {"lot": median}
    )
    importance = measures["fussell_vesely"]
    _, upper_end = Trapezoid(median / factor, median, median, median * factor).cut(0.25)
    percentile = _with_lot(given, median * factor)
    return {
        "cut_set_count": cut_sets.count,
        "rare_event_sum": cut_sets.probability_sum(),
        "independent_probability": _antenna(hold_downs).probability(independent),
        "lot_probability": _with_lot(given, median),
        "hinge_importance": importance["hinge"],
        "common_cause_importance": importance[f"[{' '.join(initiators)}]"],
        "fuzzy_upper_end": _with_lot(given, upper_end),
        "percentile_95": percentile,
        "meets_requirement": percentile <= given["ALLOWED_PROBABILITY"],
    }


def margin(**given: Any) -> float:
    """How far the decision is from its edge, as a fraction of the threshold."""
    percentile = _with_lot(given, given["INITIATOR_FAILS"] * given["ERROR_FACTOR"])
    return float(abs(percentile / given["ALLOWED_PROBABILITY"] - 1))


def _case(
    cut_sets: list[list[int]], types: list[int], medians: list[float], sigmas: list[float]
) -> Case:
    """Integrates the probability polynomial by Gauss-Hermite quadrature, without moments."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(16)
    normals = np.ix_(*[nodes] * len(medians))
    probabilities = {
        f"e{event}": medians[kind] * np.exp(sigmas[kind] * normals[kind])
        for event, kind in enumerate(types)
    }
    terms = (" & ".join(f"e{event}" for event in events) for events in cut_sets)
    mean = FaultTree.from_expression(" | ".join(terms)).polynomial()(probabilities)
    for _ in medians:
        mean = mean @ weights / weights.sum()
    return Case((cut_sets, types, medians, sigmas), float(mean), relative_tolerance=1e-5)


@cache
def hidden_cases() -> dict[str, list[Case]]:
    def voting(failed: int, units: int) -> list[list[int]]:
        return [list(events) for events in combinations(range(units), failed)]

    bridge = [[0, 1], [2, 3], [0, 4, 3], [2, 4, 1]]
    antenna = [[0], [1, 2], [1, 4], [1, 6], [2, 3], [2, 5], [3, 4], [5, 6]]
    return {
        "every event of a different type": [
            _case([[0], [1, 2]], [0, 1, 2], [0.01, 0.04, 0.06], [0.6, 0.4, 0.3]),
            _case(voting(2, 3), [2, 0, 1], [0.05, 0.1, 0.02], [0.3, 0.0, 0.5]),
            _case([[0, 1], [1, 2], [2, 3]], [0, 1, 2, 3], [0.03, 0.08, 0.05, 0.02], [0.3] * 4),
        ],
        "events that share an estimate": [
            _case(bridge, [0, 0, 1, 1, 2], [0.04, 0.02, 0.1], [0.4, 0.5, 0.0]),
            _case(antenna, [2, 0, 0, 1, 1, 1, 1], [0.03, 0.01, 0.001], [0.4, 0.6, 0.7]),
            _case(voting(3, 5), [0] * 5, [0.03], [0.5]),
            _case(voting(3, 4), [0, 1, 0, 1], [2e-6, 9e-6], [0.7, 0.9]),
        ],
    }

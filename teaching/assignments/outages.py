"""The key of the assignment on the outages of a wildfire satellite."""

import math
from functools import cache
from typing import Any

import numpy as np
from scipy import optimize

from orbrel.faulttree import FaultTree
from teaching.marking.checks import Case

_DAYS_PER_YEAR = 365.25
_RELIABILITY_DAYS = 30
_KINDS = ("IMAGER", "ATTITUDE", "TRANSMITTER")
_TREE = FaultTree.from_expression("imager | attitude | atleast(2, a, b, c)")
_KIND_OF_EVENT = {"imager": 0, "attitude": 1, "a": 2, "b": 2, "c": 2}
_COMMON = {
    "MISSION_YEARS": 6,
    "ALLOWED_LOSS": (0.044, 0.052, 0.0001),
    "IMAGER_MTTF_DAYS": (280, 340, 1),
    "TRANSMITTER_MTTF_DAYS": (380, 480, 1),
    "TRANSMITTER_DOWNTIME_DAYS": 6.0,
    "TRANSMITTER_PERMANENT": 0.01,
}
# In the first scenario an attitude failure costs more than an imager failure, so the offer meets
# the contract. In the second it costs less, and the offer does not.
SCENARIOS = [
    _COMMON
    | {
        "IMAGER_DOWNTIME_DAYS": (0.6, 1.2, 0.01),
        "IMAGER_PERMANENT": 0.0008,
        "ATTITUDE_MTTF_DAYS": (72.0, 108.0, 0.1),
        "ATTITUDE_DOWNTIME_DAYS": (2.4, 3.2, 0.01),
        "ATTITUDE_PERMANENT": 0.0038,
    },
    _COMMON
    | {
        "IMAGER_DOWNTIME_DAYS": (5.0, 7.5, 0.01),
        "IMAGER_PERMANENT": 0.01,
        "ATTITUDE_MTTF_DAYS": (55.0, 95.0, 0.1),
        "ATTITUDE_DOWNTIME_DAYS": (0.5, 0.9, 0.01),
        "ATTITUDE_PERMANENT": 0.0005,
    },
]
FORBIDDEN = ()


def answers(**given: Any) -> dict[str, Any]:
    mttf, downtime, permanent = (
        np.array([given[f"{kind}_{quantity}"] for kind in _KINDS])
        for quantity in ("MTTF_DAYS", "DOWNTIME_DAYS", "PERMANENT")
    )
    days, allowed = _DAYS_PER_YEAR * given["MISSION_YEARS"], given["ALLOWED_LOSS"]

    def loss(mttfs: Any) -> float:
        """Two of three transmitters are up with probability 3A² - 2A³, which integrates exactly."""
        cycle = mttfs + downtime
        up, decay = (mttfs / cycle).tolist(), (permanent * days / cycle).tolist()

        def mean_with(power: int) -> float:
            total = decay[0] + decay[1] + power * decay[2]
            return float(up[0] * up[1] * up[2] ** power * -math.expm1(-total) / total)

        return 1 - 3 * mean_with(2) + 2 * mean_with(3)

    multiplier = optimize.brentq(lambda kappa: loss(mttf / kappa) - allowed, 0.01, 1, xtol=1e-8)

    # The tree is evaluated once, for all the cases together, because that is much quicker.
    steady = downtime / (mttf + downtime)
    allocated, present = (-np.expm1(-kappa * _RELIABILITY_DAYS / mttf) for kappa in (multiplier, 1))
    kinds = list(_KIND_OF_EVENT.values())
    cases = np.array([steady, allocated, present * [1, 0, 1]])[:, kinds]
    with_one_unit_up = np.where(np.eye(len(kinds)), 0, steady[kinds])
    columns = np.vstack([cases, with_one_unit_up]).T
    top = _TREE.probability(dict(zip(_KIND_OF_EVENT, columns, strict=True)))
    unavailability, unreliability, without_attitude = top[:3]

    # Outages end as often as they start, and one ends when a unit that is critical is restored.
    restorations_per_day = np.sum((unavailability - top[3:]) / downtime[kinds])
    offered_mttf = _RELIABILITY_DAYS / math.log((1 - without_attitude) / (1 - unreliability))
    offered_loss = loss(np.array([mttf[0], offered_mttf, mttf[2]]))
    return {
        "steady_unavailability": unavailability,
        "outages_per_year": _DAYS_PER_YEAR * restorations_per_day,
        "fraction_lost": loss(mttf),
        "multiplier": multiplier,
        "required_reliability": 1 - unreliability,
        "offered_mttf_days": offered_mttf,
        "offered_fraction_lost": offered_loss,
        "offer_meets_contract": offered_loss <= allowed,
    }


def margin(**given: Any) -> float:
    """How far the decision is from its edge, as a fraction of the threshold."""
    return float(abs(answers(**given)["offered_fraction_lost"] / given["ALLOWED_LOSS"] - 1))


def _case(outages: list[list[Any]], tolerated: list[int], mission_days: float) -> Case:
    """With each outage as a basic event, find the first at which the fault tree's top occurs."""
    subsystem, start, end = np.array(sorted(outages, key=lambda outage: outage[1])).T
    names = np.array([f"outage{place}" for place in range(len(outages))])
    gates = [
        f"atleast({most + 1}, {', '.join(names[subsystem == number])})"
        for number, most in enumerate(tolerated)
        if np.sum(subsystem == number) > most
    ]
    tree = FaultTree.from_expression(" | ".join(gates))

    edges = np.unique(np.minimum([*start, *end], mission_days))
    middles = (edges[:-1] + edges[1:])[:, None] / 2
    # Each state has a row for each interval, and a column for each number of outages applied.
    applied = np.arange(len(outages))
    states = {
        name: (start[place] < middles) & (middles < end[place]) & (place <= applied)
        for place, name in enumerate(names)
        if name in tree.events
    }
    stopped = tree.occurs(states)
    culprits = subsystem[stopped.argmax(axis=1)].astype(int)
    charged = np.bincount(culprits, np.diff(edges) * stopped[:, -1], len(tolerated))
    return Case((outages, tolerated, mission_days), charged.tolist(), absolute_tolerance=1e-9)


@cache
def hidden_cases() -> dict[str, list[Case]]:
    rng = np.random.default_rng(7)

    def simulated(units: list[int], tolerated: list[int], cycles: int) -> Case:
        outages = []
        for subsystem in np.repeat(range(len(units)), units).tolist():
            changes = rng.exponential([20, 9], (cycles, 2)).cumsum().round(5).reshape(-1, 2)
            outages += [[subsystem, *times] for times in changes.tolist()]
        shuffled = [outages[place] for place in rng.permutation(len(outages))]
        return _case(shuffled, tolerated, 25.0 * cycles)

    return {
        "subsystems without redundancy": [
            _case([[0, 12.5, 16.25], [1, 11.0, 14.0], [0, 2.0, 3.5]], [0, 0, 0], 30),
            _case([[1, 5.0, 15.0], [0, 7.0, 9.0], [2, 18.5, 26.0], [0, 22.0, 23.0]], [0, 0, 0], 20),
            Case(([], [0, 0], 10), [0.0, 0.0]),
            simulated([1, 1, 1, 1], [0, 0, 0, 0], 8),
        ],
        "redundant subsystems and permanent failures": [
            # The charge passes to the imager when the first of three transmitters is restored.
            _case([[1, 1.0, 6.0], [1, 2.0, 12.0], [0, 3.0, 9.5], [1, 4.0, 11.0]], [0, 1], 15),
            _case([[0, 40.0, math.inf], [1, 35.0, 50.0], [0, 8.0, math.inf]], [1, 0], 100),
            _case(
                [[1, 3.0, math.inf], [0, 6.5, 8.0], [2, 5.0, 9.0], [2, 7.0, 12.0]], [0, 1, 2], 20
            ),
            simulated([1, 2, 3, 4], [0, 1, 1, 2], 12),
        ],
    }

"""The key of the assignment on servicing a ring of relay satellites."""

from functools import cache
from typing import Any

import numpy as np

from orbrel.lifetime import CompetingRisks, Exponential, Standby, Weibull
from orbrel.orbits import CircularOrbit
from orbrel.servicing import ServiceCycle, availability, service_cycle
from teaching.marking.checks import Case

_YEAR_DAYS = 365.25
_COMMON = {
    "STATION_ALTITUDE_KM": (390, 430, 1),
    "STATION_INCLINATION_DEG": 51.6,
    "PLANE_ALTITUDE_KM": (10_200, 10_800, 10),
    "PLANE_INCLINATION_DEG": (62.0, 64.0, 0.1),
    "EXHAUST_KM_S": 18,
    "PLANE_WORK_DAYS": 20,
    "STATION_WORK_DAYS": 12,
    "SATELLITES": 10,
    "SHAPE": 1.8,
    "SCALE_YEARS": (21.0, 24.0, 0.1),
    "MODULE_FAILURES_PER_YEAR": (0.39, 0.43, 0.002),
    "REDUNDANT_MODULES": 2,
    "MISSION_YEARS": 12,
    "ALLOWED_UNAVAILABILITY": 0.028,
}
# Only the first design meets the requirement. Part C's engine saves a window only in the second.
SCENARIOS = [
    _COMMON | {"ACCELERATION_MM_S2": (0.385, 0.43, 0.001)},
    _COMMON | {"ACCELERATION_MM_S2": (0.255, 0.26, 0.0001)},
    _COMMON | {"ACCELERATION_MM_S2": (0.17, 0.174, 0.0001)},
]
FORBIDDEN = ()


def _cycle(given: dict[str, Any]) -> ServiceCycle:
    acceleration = given["ACCELERATION_MM_S2"]
    return service_cycle(
        CircularOrbit(given["STATION_ALTITUDE_KM"], given["STATION_INCLINATION_DEG"]),
        CircularOrbit(given["PLANE_ALTITUDE_KM"], given["PLANE_INCLINATION_DEG"]),
        acceleration,
        given["EXHAUST_KM_S"],
        return_acceleration_mm_s2=1.4 * acceleration,
        stay_days=given["PLANE_WORK_DAYS"],
        turnaround_days=given["STATION_WORK_DAYS"],
    )


def _outages(given: dict[str, Any], cycle: ServiceCycle) -> tuple[float, float]:
    """The mean unavailability, and the probability of no outage."""
    module = Exponential(given["MODULE_FAILURES_PER_YEAR"])
    modules = Standby(module, given["REDUNDANT_MODULES"] + 1, 1, dormancy=0)
    life = CompetingRisks([Weibull(given["SHAPE"], given["SCALE_YEARS"]), modules])
    period, mission = cycle.period_days() / _YEAR_DAYS, given["MISSION_YEARS"]
    # Neither result needs a fine grid.
    found = availability(life, given["SATELLITES"], period, mission, merge_overlaps=True, cells=16)
    return 1 - found.mean(), float(found.pmf(1))


def answers(**given: Any) -> dict[str, Any]:
    cycle = _cycle(given)
    unavailability, no_outage = _outages(given, cycle)
    return {
        "alignment_period_days": cycle.alignment_days,
        "delta_v_km_s": cycle.outbound.spiral.delta_v_km_s,
        "outbound_days": cycle.outbound.spiral.duration_days,
        "plane_stay_days": cycle.outbound.wait_days,
        "station_stay_days": cycle.inbound.wait_days,
        "alignments_per_sortie": cycle.alignments,
        "mean_unavailability": unavailability,
        "no_outage_probability": no_outage,
        "meets_requirement": unavailability <= given["ALLOWED_UNAVAILABILITY"],
    }


def margin(**given: Any) -> float:
    """The least of the relative distances from the requirement and from another launch window."""
    cycle = _cycle(given)
    idle_days = (
        cycle.outbound.wait_days - given["PLANE_WORK_DAYS"],
        cycle.inbound.wait_days - given["STATION_WORK_DAYS"],
    )
    from_window = min(0.5 - abs(days / cycle.alignment_days - 0.5) for days in idle_days)
    from_limit = abs(_outages(given, cycle)[0] / given["ALLOWED_UNAVAILABILITY"] - 1)
    return float(min(from_window, from_limit))


def _case(survival: list[float], satellites: int, period: int, window: int, miss: float) -> Case:
    """A Markov chain, stepped forwards, on the time since the last visit and the downtime."""
    mission = len(survival)
    series = np.array(survival) ** satellites
    lasts = (series / np.append(1, series[:-1]))[:, np.newaxis]
    ages = np.arange(1, mission + 1)[:, np.newaxis]
    visited = (1 - miss) * ((ages >= period) & ((ages - period) % window == 0))
    up, down = np.zeros((2, mission, mission + 1))
    up[0, 0] = 1
    for _ in range(mission - 1):
        up, down = up * lasts, np.roll(down + up * (1 - lasts), 1, axis=1)
        renewed = ((up + down) * visited).sum(axis=0)
        up, down = (np.roll(state * (1 - visited), 1, axis=0) for state in (up, down))
        up[0] = renewed
    expected = (up * lasts + np.roll(down + up * (1 - lasts), 1, axis=1)).sum(axis=0)
    arguments = (survival, satellites, period, window, miss, mission)
    return Case(arguments, expected.tolist(), absolute_tolerance=1e-10)


@cache
def hidden_cases() -> dict[str, list[Case]]:
    def survival(shape: float, scale: float, steps: int) -> list[float]:
        return [round(float(value), 5) for value in Weibull(shape, scale).sf(np.arange(steps))]

    return {
        "a fixed timetable": [
            _case(survival(2, 9, 12), 3, 4, 1, 0.0),
            _case(survival(1, 40, 17), 6, 5, 2, 0.0),
            _case(survival(1.5, 12, 6), 1, 8, 2, 0.0),
        ],
        "missed launch windows": [
            _case(survival(2, 10, 9), 2, 3, 1, 0.3),
            _case(survival(1.2, 30, 20), 5, 6, 2, 0.5),
            _case(survival(3, 14, 16), 4, 5, 3, 0.2),
            _case(survival(1.8, 70, 48), 10, 8, 2, 0.15),
        ],
    }

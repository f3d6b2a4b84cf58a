"""The key of the assignment on qualifying a capacitor with heat and voltage."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import constants, optimize

from orbrel.lifetime import Exponential
from teaching.marking.checks import Case

_HOURS_PER_YEAR = 8766
_BOLTZMANN_EV_PER_K = 8.617333e-5
_STANDARD_ERRORS = 1.96
_COMMON = {
    "CELL_CELSIUS": [130, 90, 130],
    "CELL_VOLTS": [100, 100, 60],
    "FAILURES": [45, 6, 12],
    "USE_CELSIUS": (43.0, 46.0, 0.1),
    "CAPACITORS": 4,
    "MISSION_YEARS": 7,
    "ALLOWED_UNRELIABILITY": 0.02,
}
# The estimate meets the requirement in both scenarios, but the bound does so only in the first.
SCENARIOS = [
    _COMMON
    | {
        "UNIT_HOURS": [(19_000, 21_500, 10), (70_000, 88_000, 10), (46_000, 58_000, 10)],
        "USE_VOLTS": (24.0, 26.0, 0.1),
    },
    _COMMON
    | {
        "UNIT_HOURS": [(21_000, 23_000, 10), (47_000, 55_000, 10), (33_000, 39_000, 10)],
        "USE_VOLTS": (28.0, 29.5, 0.1),
    },
]
FORBIDDEN = ("scipy.optimize", "statsmodels")


def _terms(celsius: ArrayLike, volts: ArrayLike) -> NDArray[np.float64]:
    """What multiplies a, the activation energy and the exponent, with a row for each cell."""
    inverse_kt = 1 / (_BOLTZMANN_EV_PER_K * np.add(celsius, constants.zero_Celsius))
    return np.array([np.ones_like(inverse_kt), inverse_kt, np.log(volts)]).T


def answers(**given: Any) -> dict[str, Any]:
    """fit_accelerated always estimates a shape, so the three equations are solved directly."""
    lives = np.divide(given["UNIT_HOURS"], given["FAILURES"])
    inverse = np.linalg.inv(_terms(given["CELL_CELSIUS"], given["CELL_VOLTS"]))
    use = _terms(given["USE_CELSIUS"], given["USE_VOLTS"])
    parameters = inverse @ np.log(lives)
    life = np.exp(use @ parameters)
    error = np.sqrt(use @ (inverse / given["FAILURES"]) @ inverse.T @ use)

    converter = Exponential(given["CAPACITORS"] / life)
    hours = given["MISSION_YEARS"] * _HOURS_PER_YEAR
    # Dividing the mean life by a factor is the same as multiplying the age by it.
    estimate, bound = converter.cdf(hours * np.exp([0, _STANDARD_ERRORS * error]))
    return {
        "activation_energy_ev": parameters[1],
        "voltage_exponent": parameters[2],
        "acceleration_factor": life / lives[0],
        "converter_unreliability": estimate,
        "log_life_error": error,
        "unreliability_bound": bound,
        "demonstrated": bound <= given["ALLOWED_UNRELIABILITY"],
    }


def margin(**given: Any) -> float:
    """How far the decision is from its edge, as a fraction of the threshold."""
    return float(abs(answers(**given)["unreliability_bound"] / given["ALLOWED_UNRELIABILITY"] - 1))


def _case(cells: list[tuple[int, int, int, int]], use_celsius: float, use_volts: float) -> Case:
    """Each cell is its temperature, voltage, number of failures and total time on test."""
    celsius, volts, failures, unit_hours = map(list, zip(*cells, strict=True))
    # The raw terms are nearly collinear, so the search uses an orthonormal basis for them.
    basis, triangle = np.linalg.qr(_terms(celsius, volts))
    use = np.linalg.solve(triangle.T, _terms(use_celsius, use_volts))

    def expected(parameters: NDArray[np.float64]) -> Any:
        return unit_hours * np.exp(-basis @ parameters)

    def gradient(parameters: NDArray[np.float64]) -> Any:
        return basis.T @ (expected(parameters) - failures)

    start = basis.T @ np.log(np.divide(unit_hours, np.add(failures, 0.5)))
    best = optimize.root(gradient, start, tol=1e-12).x
    variance = use @ np.linalg.solve(basis.T * expected(best) @ basis, use)
    results = float(np.exp(use @ best)), float(np.sqrt(variance))
    arguments = celsius, volts, failures, unit_hours, use_celsius, use_volts
    return Case(arguments, results, relative_tolerance=1e-5)


@cache
def hidden_cases() -> dict[str, list[Case]]:
    # No two of these cells share a stress, so the pairwise slopes of Part A do not apply.
    three = [(105, 90, 7, 21_000), (140, 75, 24, 9_600), (120, 50, 5, 38_000)]
    four = [
        (85, 63, 2, 88_000),
        (125, 63, 14, 31_000),
        (85, 100, 11, 52_000),
        (125, 100, 30, 9_900),
    ]
    five = [(150, 16, 9, 27_000), (150, 32, 40, 6_100), (110, 32, 3, 19_000)]
    five += [(130, 24, 21, 44_000), (110, 40, 12, 15_000)]
    return {
        "failures in every cell": [_case(three, 50, 28), _case(four, 35, 24), _case(five, 62.5, 5)],
        "cells without failures": [
            _case([(80, 50, 0, 400_000), *three], 45, 30),
            _case([*four[:2], (70, 80, 0, 150_000), *four[2:], (100, 40, 0, 90_000)], 20, 12),
            _case([*five, (110, 16, 0, 250_000), (150, 24, 0, 2_000)], 55, 6.3),
        ],
    }

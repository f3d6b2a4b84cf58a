"""Each team's illustrative data and requirements, drawn from the term's value and its number."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orbrel.lifetime import (
    CompetingRisks,
    Exponential,
    Law,
    Lifetimes,
    Standby,
    Weibull,
    fit_groups,
    fit_lognormal,
    fit_weibull,
)
from orbrel.replacement import replacement_count

HOURS_PER_YEAR = 8766
MOST_SPARES = 3
SPARES_CONFIDENCE = 0.9
BATCHES = ("A", "B", "C")

# The best design must stay the best when each limit moves this far in either direction.
RELIABILITY_CLEARANCE = 0.003
MASS_CLEARANCE_KG = 0.2
# The next best design costs at least this much more, in thousands of euros.
COST_CLEARANCE = 15
CONFIDENCE_CLEARANCE = 0.01

# Teams 1 to 8 have different best designs, as do teams 9 to 16, and so on.
_TEAMS_THAT_DIFFER = 8
_SATELLITES_PER_BATCH = 18
_MOST_DRAWS = 500
_TYPICAL_PARTS = pd.DataFrame(
    [
        ("reaction wheel", 3, 300, None, None, 1.0, 0.0, None, 2.4, 70),
        ("battery", 1, 900, 3, None, 1.0, 0.05, None, 4.5, 45),
        ("computer", 1, 1500, 3, None, 0.1, 0.05, None, 1.4, 160),
        ("radio", 1, 1000, 3, None, 0.1, 0.0, None, 1.6, 110),
        ("star tracker", 1, 900, 2, None, 0.1, 0.0, "mission", 0.9, 130),
        ("infrared camera", 1, 1300, 2, None, 0.1, 0.0, "mission", 6.0, 190),
        ("deorbit motor", 1, None, None, 0.96, None, None, "disposal", 4.0, 80),
    ],
    columns=[
        *("name", "required", "FIT", "error factor", "probability", "dormancy", "common cause"),
        *("needed for", "mass (kg)", "cost (kEUR)"),
    ],
)


@dataclass(frozen=True)
class Requirements:
    years: int
    mission: float
    disposal: float
    added_mass_kg: int
    satellites: int
    spares_confidence: float = SPARES_CONFIDENCE
    most_redundant_units: int = MOST_SPARES


@dataclass(frozen=True)
class Truth:
    """What the data were drawn from, which only the marker sees."""

    wheel: Weibull
    bad_batch: str
    bad_wheel: Weibull
    fit_rates: dict[str, float]


@dataclass(frozen=True)
class Dataset:
    wheels: pd.DataFrame
    parts: pd.DataFrame
    requirements: Requirements
    truth: Truth
    best_design: tuple[int, ...]


@lru_cache(maxsize=2 * _TEAMS_THAT_DIFFER)
def draw_dataset(term: str, team: int) -> Dataset:
    """Draw until the data have one clear answer, which a careless analysis misses."""
    earlier = range(team - (team - 1) % _TEAMS_THAT_DIFFER, team)
    taken = {draw_dataset(term, other).best_design for other in earlier}
    digest = hashlib.sha256(f"project\n{team}\n{term}".encode(errors="surrogatepass")).digest()
    rng = np.random.default_rng(int.from_bytes(digest))
    for _ in range(_MOST_DRAWS):
        parts = _parts_list(rng)
        truth = _truth(rng, parts)
        wheels = _flight_log(rng, truth)
        if _has_clear_evidence(wheels, truth.bad_batch) and (
            decision := _clear_decision(rng, wheels, parts, truth.bad_batch, taken)
        ):
            return Dataset(wheels, parts, decision[0], truth, decision[1])
    raise RuntimeError(f"No dataset for team {team} had a clear answer in {_MOST_DRAWS} draws.")


def _parts_list(rng: np.random.Generator) -> pd.DataFrame:
    def varied(column: str, step: float) -> NDArray[np.float64]:
        values = _TYPICAL_PARTS[column].to_numpy(float) * 2 ** rng.uniform(-1, 0.8, len(parts))
        return np.round(np.round(values / step) * step, 1)

    parts = _TYPICAL_PARTS.copy()
    parts.insert(1, "units", parts["required"])
    for column, step in {"FIT": 50, "mass (kg)": 0.1, "cost (kEUR)": 5}.items():
        parts[column] = varied(column, step)
    parts.loc[parts["probability"].notna(), "probability"] = rng.integers(93, 99) / 100
    return parts


def _truth(rng: np.random.Generator, parts: pd.DataFrame) -> Truth:
    wheel = Weibull(rng.uniform(1.9, 3.0), rng.uniform(11, 16))
    bad_wheel = Weibull(wheel.shape, wheel.scale * rng.uniform(0.4, 0.55))
    uncertain = parts.dropna(subset="error factor")
    sigma = np.log(uncertain["error factor"].to_numpy()) / 1.645
    rates = uncertain["FIT"] * rng.lognormal(-(sigma**2) / 2, sigma)
    fit_rates = dict(zip(uncertain["name"], rates, strict=True))
    return Truth(wheel, BATCHES[rng.integers(2)], bad_wheel, fit_rates)


def _flight_log(rng: np.random.Generator, truth: Truth) -> pd.DataFrame:
    """Four wheels to a satellite, which is retired when two fail or for some other reason."""
    years_since_launch = np.sort(rng.uniform(6, 14, len(BATCHES) * _SATELLITES_PER_BATCH))[::-1]
    rows = []
    for place, in_orbit in enumerate(years_since_launch):
        batch = BATCHES[place // _SATELLITES_PER_BATCH]
        lives = (truth.bad_wheel if batch == truth.bad_batch else truth.wheel).ppf(rng.random(4))
        end = min(in_orbit, np.sort(lives)[1], 0.5 + rng.exponential(30))
        for position, life in enumerate(lives, 1):
            status = "failed" if life <= end else "working" if end == in_orbit else "suspended"
            hours = int(np.ceil(min(life, end) * HOURS_PER_YEAR))
            rows.append((f"H{place + 1:02}-W{position}", batch, hours, status))
    return pd.DataFrame(rows, columns=["name", "batch", "age (hours)", "status"])


def _life_data(wheels: pd.DataFrame) -> Lifetimes:
    return Lifetimes(wheels["age (hours)"] / HOURS_PER_YEAR, wheels["status"] == "failed")


def _has_clear_evidence(wheels: pd.DataFrame, bad_batch: str) -> bool:
    """Whether one batch plainly differs, the others plainly agree, and their wheels wear out."""

    def p_value(batch: str) -> float:
        pair = wheels[wheels["batch"].isin([batch, BATCHES[-1]])]
        return fit_groups(_life_data(pair), by=list(pair["batch"])).p_value

    if (wheels["status"] == "failed").groupby(wheels["batch"]).sum().min() < 8:
        return False
    (sound_batch,) = set(BATCHES[:-1]) - {bad_batch}
    if p_value(bad_batch) > 0.001 or p_value(sound_batch) < 0.15:
        return False
    sound = _life_data(wheels[wheels["batch"] != bad_batch])
    weibull = fit_weibull(sound)
    return weibull.aic < fit_lognormal(sound).aic + 2 and weibull.intervals()["low"]["shape"] > 1.1


def _clear_decision(
    rng: np.random.Generator,
    wheels: pd.DataFrame,
    parts: pd.DataFrame,
    bad_batch: str,
    taken: set[tuple[int, ...]],
) -> tuple[Requirements, tuple[int, ...]] | None:
    """Requirements under which the mass limit and the wheels' model both change the design."""
    years = int(rng.integers(6, 9))
    sound = _life_data(wheels[wheels["batch"] != bad_batch])
    fit = fit_weibull(sound)
    wheel = fit.law
    data_sheet = Exponential(parts["FIT"].iloc[0] * 1e-9 * HOURS_PER_YEAR)
    if data_sheet.sf(years) <= fit.survival_band(years)[1]:
        return None
    designs = _Designs(parts, wheel, years)
    pooled = fit_weibull(_life_data(wheels)).law
    careless = [_Designs(parts, law, years) for law in (data_sheet, pooled)]
    # A team that argues for either of these models must also find a design that complies.
    latest_batch = fit_weibull(_life_data(wheels[wheels["batch"] == BATCHES[-1]])).law
    defensible = [_Designs(parts, law, years) for law in (latest_batch, fit_lognormal(sound).law)]
    for _ in range(80):
        mission, disposal = int(rng.integers(75, 91)) / 100, int(rng.integers(90, 97)) / 100
        mass = int(rng.integers(10, 28))
        limits = np.array([mission, disposal, mass])
        best = designs.cheapest(limits)
        if (
            best is None
            or tuple(designs.spares[:, best]) in taken
            or not designs.wins_clearly(best, limits)
            or designs.least_cost(np.array([mission, disposal, np.inf])) == designs.cost[best]
            or any(each.cheapest(limits) == best for each in careless)
            or any(each.cheapest(limits) is None for each in defensible)
        ):
            continue
        spares = tuple(map(int, designs.spares[:, best]))
        satellites = 6 * int(rng.integers(5, 11))
        count = replacement_count(CompetingRisks(_groups(parts, wheel, spares)), satellites, years)
        distance = np.abs(count.cdf(np.arange(satellites)) - SPARES_CONFIDENCE)
        if distance.min() > CONFIDENCE_CLEARANCE:
            return Requirements(years, mission, disposal, mass, satellites), spares
    return None


def _groups(parts: pd.DataFrame, wheel: Law, spares: tuple[int, ...]) -> list[Law]:
    """The lifetime distribution of each row but the motor, which is the last."""
    groups: list[Law] = [Standby(wheel, 3 + spares[0], 3, dormancy=1)]
    for row, extra in zip(parts.iloc[1:-1].to_dict("records"), spares[1:-1], strict=True):
        rate, beta = row["FIT"] * 1e-9 * HOURS_PER_YEAR, row["common cause"]
        group = Standby(Exponential((1 - beta) * rate), 1 + extra, 1, row["dormancy"])
        groups.append(CompetingRisks([group, Exponential(beta * rate)]) if beta else group)
    return groups


class _Designs:
    """Every choice of redundancy. Limits are the two reliabilities and the added mass."""

    def __init__(self, parts: pd.DataFrame, wheel: Law, years: int) -> None:
        rows, motor_fails = len(parts), 1 - parts["probability"].iloc[-1]
        by_spares = [
            [group.sf(years) for group in _groups(parts, wheel, (extra,) * rows)]
            + [1 - motor_fails ** (1 + extra)]
            for extra in range(MOST_SPARES + 1)
        ]
        self.spares = np.indices((MOST_SPARES + 1,) * rows).reshape(rows, -1)
        reliability: NDArray[np.float64] = np.take_along_axis(
            np.array(by_spares).T, self.spares, axis=1
        )
        self.mission = reliability[parts["needed for"] != "disposal"].prod(axis=0)
        self.disposal = reliability[parts["needed for"] != "mission"].prod(axis=0)
        self.mass = parts["mass (kg)"].to_numpy() @ self.spares
        self.cost = parts["cost (kEUR)"].to_numpy() @ self.spares

    def feasible(self, limits: NDArray[np.float64]) -> NDArray[np.intp]:
        mission, disposal, mass = limits
        return np.flatnonzero(
            (self.mission >= mission) & (self.disposal >= disposal) & (self.mass <= mass + 1e-9)
        )

    def cheapest(self, limits: NDArray[np.float64]) -> int | None:
        feasible = self.feasible(limits)
        return int(feasible[self.cost[feasible].argmin()]) if feasible.size else None

    def least_cost(self, limits: NDArray[np.float64]) -> float:
        return float(self.cost[self.feasible(limits)].min())

    def wins_clearly(self, best: int, limits: NDArray[np.float64]) -> bool:
        tighter = np.array([RELIABILITY_CLEARANCE, RELIABILITY_CLEARANCE, -MASS_CLEARANCE_KG])
        rivals = np.setdiff1d(self.feasible(limits - tighter), best)
        return bool(
            best in self.feasible(limits + tighter)
            and self.feasible(limits).size >= 5
            and self.cost[rivals].min() >= self.cost[best] + COST_CLEARANCE
        )

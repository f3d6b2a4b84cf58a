"""Turnbull's curve against life tables, SciPy and a general optimiser."""

import numpy as np
import pytest
from scipy import optimize, stats

from orbrel.lifetime import Lifetimes, Weibull, kaplan_meier


def test_common_inspections_give_the_life_table_with_greenwoods_band():
    lower, count = [0, 25, 50, 75, 50, 100], [109, 42, 17, 7, 5, 13]
    upper = [25, 50, 75, 100, np.inf, np.inf]
    curve = kaplan_meier(Lifetimes(lower=lower, upper=upper, count=count))
    at_the_ends = kaplan_meier(
        Lifetimes([25, 50, 75, 100, 50, 100], np.isfinite(upper), count=count)
    )
    assert curve.name == "Turnbull"
    assert curve.at_risk == pytest.approx([193, 84, 37, 20])
    assert curve.survival == pytest.approx(at_the_ends.survival)
    low, high = at_the_ends.survival_band(curve.times)
    assert np.ravel(curve.survival_band(curve.times)) == pytest.approx([*low, *high])
    assert curve.survival_band(60) == pytest.approx((low[2], high[1]))


def test_one_look_at_each_unit_gives_the_isotonic_regression():
    rng = np.random.default_rng(1)
    looks = np.sort(rng.uniform(0, 12, 3000))
    found = Weibull(2, 5).rvs(3000, rng) < looks
    curve = kaplan_meier(Lifetimes(lower=looks * ~found, upper=np.where(found, looks, np.inf)))
    assert 1 - curve.sf(looks) == pytest.approx(optimize.isotonic_regression(found).x, abs=1e-5)
    assert curve.failures.sum() == pytest.approx(found.sum())


@pytest.mark.parametrize("seed", range(8))
def test_no_distribution_is_likelier_with_overlaps_late_entry_and_the_dead(seed):
    rng = np.random.default_rng(seed)
    lower = rng.integers(0, 6, 40).astype(float)
    upper = lower + rng.choice([0, 1, 2, 3, np.inf], 40)
    upper[(lower == 0) & np.isinf(upper)] = 1
    entry = np.where(lower > 2, rng.choice([0, 1, 2], 40), 0)
    ages = np.arange(0, 10, 0.5)
    inside = (ages > lower[:, None]) & (ages <= upper[:, None])
    inside |= (ages == lower[:, None]) & (lower == upper)[:, None]
    seen = (ages > entry[:, None]) | (entry == 0)[:, None]

    def cost(masses):
        return -np.log((inside @ masses) / (seen @ masses)).sum()

    best = optimize.minimize(cost, np.ones(20), bounds=[(1e-10, None)] * 20, tol=1e-13)
    curve = kaplan_meier(Lifetimes(lower=lower, upper=upper, entry=entry))
    assert cost(-np.diff(curve.sf(ages[:-1]), prepend=1, append=0)) == pytest.approx(best.fun)


def test_one_narrow_interval_among_many_exact_ages_changes_next_to_nothing():
    rng = np.random.default_rng(2)
    lives, failed = Weibull(2, 5).rvs(2000, rng), np.append(True, rng.random(1999) < 0.7)
    lower = np.append(lives[0] - 1e-7, lives[1:])
    curve = kaplan_meier(Lifetimes(lower=lower, upper=np.where(failed, lives, np.inf)))
    peer = stats.ecdf(stats.CensoredData.right_censored(lives, ~failed)).sf
    assert curve.sf(lives) == pytest.approx(peer.evaluate(lives), abs=1e-8)
    band = kaplan_meier(lives, failed).survival_band([2, 5, 8])
    assert np.ravel(curve.survival_band([2, 5, 8])) == pytest.approx(np.ravel(band), abs=5e-4)


def test_units_that_were_all_found_failed():
    curve = kaplan_meier(Lifetimes(lower=[0, 0], upper=[5, 7]))
    assert (curve.times.tolist(), curve.failures.tolist()) == ([5], [2])
    assert curve.survival_band(3) == (0, 1)


def test_the_dead_on_arrival_make_a_step_at_zero():
    assert kaplan_meier([0, 1, 2, 3]).sf([-1, 0, 1]).tolist() == pytest.approx([1, 0.75, 0.5])


def test_the_band_covers_early_ages_when_each_unit_is_seen_once():
    rng, law, held = np.random.default_rng(3), Weibull(2, 5), []
    for looks in rng.uniform(0, 10, (40, 200)):
        found = law.rvs(200, rng) < looks
        curve = kaplan_meier(Lifetimes(lower=looks * ~found, upper=np.where(found, looks, np.inf)))
        low, high = curve.survival_band(law.ppf(0.1))
        held.append(low <= 0.9 <= high)
    assert np.mean(held) >= 0.9


def test_units_that_were_all_found_failed_bound_survival_from_above():
    curve = kaplan_meier(Lifetimes(lower=[0, 0], upper=[100, 300], count=[3, 9]))
    low, high = curve.survival_band([50, 100, 300])
    binomial = [stats.binomtest(0, units).proportion_ci().high for units in (3, 12)]
    assert (low.tolist(), high.tolist()) == ([0, 0, 0], pytest.approx([1, *binomial]))

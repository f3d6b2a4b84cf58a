"""How often a report's 95% intervals hold the truth, once it has chosen the law from the data.

Survival is checked at the ages by which a tenth, a half and nine tenths of the failures seen are
due. The standard error of a coverage is about 3 points with 50 samples; an argument gives another
number of them.
"""

import sys
import warnings
from collections import Counter

import numpy as np
from _measure import Report

from orbrel import ModelWarning
from orbrel.lifetime import CompetingRisks, Law, Lifetimes, Lognormal, Weibull
from orbrel.reports import LifetimesReport

RUNS = int(sys.argv[1]) if len(sys.argv) > 1 else 50


def coverage(law: Law, units: int, share: float) -> float:
    """Print the coverage at each age and the laws chosen, and return the least coverage."""
    rng, end = np.random.default_rng(1), float(law.ppf(share))
    ages = law.ppf(share * np.array([0.1, 0.5, 0.9]))
    held, chosen = [], Counter[str]()
    for _ in range(RUNS):
        lives = law.rvs(units, rng)
        report = LifetimesReport(Lifetimes(np.minimum(lives, end), lives <= end))
        if report.best is not None:
            low, high = report.best.survival_band(ages)
            held.append((low <= law.sf(ages)) & (law.sf(ages) <= high))
            chosen.update(title for title, fit in report.fits.items() if fit is report.best)
    shares = 100 * np.mean(held, axis=0)
    print(f"  {law!r:.60}, {units} units, {units * share:g} fail: {shares.round()}, {dict(chosen)}")
    return float(shares.min())


def main() -> None:
    report = Report()
    warnings.simplefilter("ignore", ModelWarning)
    weibull = [(Weibull(0.5, 10), 100, 0.08), (Weibull(2, 10), 40, 0.7)]
    report.figure("a true Weibull law", min(coverage(*case) for case in weibull), "%")
    bathtub = CompetingRisks([Weibull(0.4, 500), Weibull(4, 10)])
    report.figure("a true lognormal law", coverage(Lognormal(5, 1), 40, 0.9), "%")
    report.figure("early failures and wear-out", coverage(bathtub, 40, 0.9), "%")
    report.finish()


if __name__ == "__main__":
    main()

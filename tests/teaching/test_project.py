"""The design project, recomputed from a team's files with NumPy and SciPy alone."""

import itertools
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, optimize, stats

from orbrel.cli import main
from teaching.builder.project import write_project
from teaching.project.datasets import draw_dataset

TERM, TEAM = "Herbst 2027 / группа 1", 3


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    course = tmp_path_factory.mktemp("course")
    write_project(course, TERM, TEAM)
    return course / "project"


def text_of(path):
    body = re.search(r"<main>(.*)</main>", path.read_text(encoding="utf-8"), re.DOTALL)[1]
    return " ".join(re.sub(r"<[^>]+>", "", body).split())


def weibull_fit(wheels):
    t, failed = wheels["age (hours)"].to_numpy() / 8766, (wheels["status"] == "failed").to_numpy()

    def score(b):
        return 1 / b + np.log(t[failed]).mean() - (t**b @ np.log(t)) / (t**b).sum()

    b = optimize.brentq(score, 0.2, 20)
    return stats.weibull_min(b, scale=((t**b).sum() / failed.sum()) ** (1 / b))


def group_reliability(row, extra, wheel, years):
    if row["name"] == "reaction wheel":
        return stats.binom.sf(2, 3 + extra, wheel.sf(years))
    if row["name"] == "deorbit motor":
        return 1 - (1 - row["probability"]) ** (1 + extra)
    rate, beta = row["FIT"] * 8766e-9, row["common cause"]
    losses = (1 - beta) * rate * (1 + row["dormancy"] * np.arange(extra, -1, -1))
    generator = np.diag(-losses - beta * rate) + np.diag(losses[:-1], 1)
    return linalg.expm(generator * years)[0].sum()


def every_design(parts, wheel, years):
    choices = np.array(list(itertools.product(range(4), repeat=len(parts))))
    columns = {"mission": 1.0, "disposal": 1.0}
    for row, extra in zip(parts.to_dict("records"), choices.T, strict=True):
        group = np.array([group_reliability(row, n, wheel, years) for n in range(4)])[extra]
        for function in columns:
            if pd.isna(row["needed for"]) or row["needed for"] == function:
                columns[function] = columns[function] * group
    columns |= {"mass": choices @ parts["mass (kg)"], "cost": choices @ parts["cost (kEUR)"]}
    return pd.DataFrame(columns, pd.MultiIndex.from_arrays(choices.T))


def cheapest(designs, mission, disposal, mass):
    complies = (designs.mission >= mission) & (designs.disposal >= disposal)
    costs = designs.cost[complies & (designs.mass <= mass + 1e-9)]
    return list(costs.index[costs == costs.min()])


def test_a_teams_folder_holds_nothing_of_the_answer(project):
    folder = project / "teams" / "team-03"
    assert {path.name for path in folder.iterdir()} == {"brief.html", "parts.csv", "wheels.csv"}
    brief, answer = text_of(folder / "brief.html"), text_of(project / "model-answers/team-03.html")
    sentences = [each for each in answer.split(". ") if len(each) > 40]
    assert len(sentences) > 50
    assert not [each for each in sentences if each in brief]
    assert TERM not in brief
    assert not re.search(r"batch [AB]\b", brief)
    assert sum(map(int, re.findall(r"\((\d+) marks\)", brief))) == 100


@pytest.mark.parametrize(("kind", "file"), [("lifetimes", "wheels.csv"), ("parts", "parts.csv")])
def test_the_files_are_labelled_and_read_without_a_question(project, kind, file, tmp_path):
    path, report = project / "teams" / "team-03" / file, tmp_path / "report.html"
    assert path.read_text(encoding="utf-8").startswith("# Illustrative")
    assert main(["report", kind, str(path), "-o", str(report)]) == 0
    assert "The analysis raised no warnings." in report.read_text(encoding="utf-8")


def test_the_printed_recommendation_holds_when_recomputed_from_the_teams_folder(project):
    folder = project / "teams" / "team-03"
    brief, answer = text_of(folder / "brief.html"), text_of(project / "model-answers/team-03.html")
    slots, years = map(int, re.search(r"all (\d+) slots filled for (\d+) years", brief).groups())
    mission, disposal, confidence = map(float, re.findall(r"of at least (0\.\d+)", brief))
    mass = int(re.search(r"no more than (\d+) kg", brief)[1])
    wheels, parts = (pd.read_csv(folder / f"{n}.csv", comment="#") for n in ("wheels", "parts"))

    added, spares = re.search(r"Add (.*?) to each satellite, and order (\d+)", answer).groups()
    counts = [re.search(rf"(\d) {name[:-1]}", added) for name in parts["name"]]
    design = tuple(int(count[1]) if count else 0 for count in counts)
    odd = re.search(r"explain batch (\w)", answer)[1]
    wheel = weibull_fit(wheels[wheels["batch"] != odd])
    designs = every_design(parts, wheel, years)
    assert cheapest(designs, mission, disposal, mass) == [design]
    assert f"the mission reliability is {designs.mission[design]:.3f}" in answer
    assert f"the disposal reliability is {designs.disposal[design]:.3f}" in answer

    ages, survival = np.linspace(0, years, 30), 1.0
    for row, extra in zip(parts.to_dict("records"), design, strict=True):
        if row["needed for"] != "disposal":
            survival *= np.array([group_reliability(row, extra, wheel, age) for age in ages])
    uniform = np.random.default_rng(1).random((10_000, slots, 4))
    failure_times = np.interp(uniform, 1 - survival, ages, right=np.inf).cumsum(axis=2)
    needed = (failure_times <= years).sum(axis=(1, 2))
    assert np.mean(needed < int(spares)) < confidence < np.mean(needed <= int(spares))


@pytest.mark.parametrize("team", [1, 2, 4, 5])
def test_the_best_design_is_clear_and_needs_a_careful_analysis(team):
    data = draw_dataset(TERM, team)
    required, wheels = data.requirements, data.wheels
    limits = np.array([required.mission, required.disposal, required.added_mass_kg])
    sound = weibull_fit(wheels[wheels["batch"] != data.truth.bad_batch])
    designs = every_design(data.parts, sound, required.years)
    for shift in itertools.product([-0.003, 0.003], [-0.003, 0.003], [-0.19, 0.19]):
        assert cheapest(designs, *(limits + shift)) == [data.best_design]
    assert data.best_design not in cheapest(designs, *limits[:2], np.inf)
    for careless in (weibull_fit(wheels), stats.expon(scale=1 / (data.parts["FIT"][0] * 8766e-9))):
        designs = every_design(data.parts, careless, required.years)
        assert cheapest(designs, *limits) != [data.best_design]
    latest_batch = weibull_fit(wheels[wheels["batch"] == "C"])
    assert cheapest(every_design(data.parts, latest_batch, required.years), *limits)


def test_the_data_repeat_in_another_process(project):
    code = (
        "from teaching.project.datasets import draw_dataset;"
        f"print(draw_dataset({TERM!a}, {TEAM}).wheels['age (hours)'].tolist())"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", code],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"PYTHONHASHSEED": "12345"},
        text=True,
    )
    wheels = pd.read_csv(project / "teams" / "team-03" / "wheels.csv", comment="#")
    assert printed.strip() == str(wheels["age (hours)"].tolist())


def test_the_data_differ_between_terms_and_teams():
    datasets = [draw_dataset(*pair) for pair in [(TERM, 1), (TERM, 2), (TERM, 9), ("", 1)]]
    for one, other in itertools.combinations(datasets, 2):
        assert not one.wheels.equals(other.wheels)
        assert not one.parts.equals(other.parts)
    assert len({draw_dataset(TERM, team).best_design for team in range(1, 6)}) == 5

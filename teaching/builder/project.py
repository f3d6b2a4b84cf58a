"""The design project: a folder to hand to each team, and its model answer."""

import re
from pathlib import Path

from teaching.builder.computed import computed_markdown
from teaching.builder.pages import handout
from teaching.project.datasets import draw_dataset

_SOURCES = Path(__file__).parents[1] / "project"
_LABEL = "# Illustrative data that were invented for teaching\n"
_RECOMMENDATION = re.compile(r'(<div class="recommendation">.*?</div>)', re.DOTALL)


def write_project(course: Path, term: str, team: int) -> None:
    """Write project/teams/team-NN/, which is safe to hand out, and the team's model answer."""
    name, dataset = f"team-{team:02}", draw_dataset(term, team)
    folder, answers = course / "project" / "teams" / name, course / "project" / "model-answers"
    folder.mkdir(parents=True, exist_ok=True)
    answers.mkdir(exist_ok=True)
    for file, frame in {"wheels.csv": dataset.wheels, "parts.csv": dataset.parts}.items():
        rows = frame.to_csv(index=False, float_format="%g", lineterminator="\n")
        (folder / file).write_text(_LABEL + rows, encoding="utf-8")

    # The brief is given nothing that a team may not see.
    public = {"team": team, "required": dataset.requirements}
    brief = computed_markdown(_SOURCES / "brief.md", public)
    (folder / "brief.html").write_text(handout(brief), encoding="utf-8")

    private = {"folder": folder, "truth": dataset.truth, "best_design": dataset.best_design}
    answer = computed_markdown(_SOURCES / "model-answer.md", public | private)
    (answers / f"{name}.html").write_text(handout(_recommendation_first(answer)), encoding="utf-8")


def _recommendation_first(answer: str) -> str:
    """A report opens with its recommendation, which can only be computed last."""
    before, recommendation, after = _RECOMMENDATION.split(answer)
    return before.replace("<!-- recommendation here -->", recommendation) + after

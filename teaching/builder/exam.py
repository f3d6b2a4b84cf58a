"""The sample exam, as a paper and as the same paper with worked solutions."""

from pathlib import Path

from teaching.builder.computed import computed_markdown
from teaching.builder.pages import handout

_SOURCE = Path(__file__).parents[1] / "exam" / "exam.md"


def write_exam(course: Path) -> None:
    """Write exam/paper.html and exam/solutions.html."""
    folder = course / "exam"
    folder.mkdir(parents=True, exist_ok=True)
    markdown = computed_markdown(_SOURCE)
    (folder / "paper.html").write_text(handout(markdown), encoding="utf-8")
    (folder / "solutions.html").write_text(handout(markdown, solutions=True), encoding="utf-8")

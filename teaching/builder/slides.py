"""The decks of the course, one for each class."""

from pathlib import Path

from teaching.builder.computed import computed_markdown
from teaching.builder.pages import deck

SOURCES = Path(__file__).parents[1] / "slides"


def deck_sources() -> list[Path]:
    return sorted(SOURCES.glob("[0-9]*.md"))


def write_deck(source: Path, course: Path) -> Path:
    target = course / "slides" / f"{source.stem}.html"
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text(deck(computed_markdown(source)), encoding="utf-8")
    return target

"""The sample exam. Its source asserts each hand calculation against the package as it is built."""

import re

import pytest

from teaching.builder import exam
from teaching.builder.computed import SourceError
from teaching.builder.exam import write_exam

MARKS = re.compile(r'class="marks (question|part|step)">\[?(\d+)')


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    course = tmp_path_factory.mktemp("course")
    write_exam(course)
    return {path.stem: path.read_text(encoding="utf-8") for path in (course / "exam").iterdir()}


def body(page):
    return re.search(r"<main>(.*)</main>", page, re.DOTALL)[1]


def marks(text, kind):
    return [int(number) for found, number in MARKS.findall(text) if found == kind]


def test_the_paper_is_the_solutions_without_any_solution(pages):
    solution = re.compile(r'<div class="solution">(.*?)</div>', re.DOTALL)
    paper, solved = body(pages["paper"]), body(pages["solutions"])
    assert paper.split() == solution.sub("", solved).split()
    assert not marks(paper, "step")
    steps = re.findall(r"<p>(.*?)</p>", "".join(solution.findall(solved)))
    assert len(steps) > len(marks(paper, "part"))
    assert not [step for step in steps if step in pages["paper"]]


def test_the_marks_add_up(pages):
    questions = body(pages["solutions"]).split("<h2>Question")[1:]
    assert sum(marks("".join(questions), "question")) == 100
    for question in questions:
        assert [sum(marks(question, "part"))] == marks(question, "question")
        for part in re.split(r"<strong>\([a-z]\)</strong>", question)[1:]:
            assert [sum(marks(part, "step"))] == marks(part, "part")


def test_the_paper_has_the_quantiles_that_the_solutions_use(pages):
    # The values of printed tables: chi-square at 0.90 with 10 degrees of freedom, and the normal.
    questions, sheet = body(pages["solutions"]).split("<h2>Formula sheet")
    assert sheet in pages["paper"]
    for quantile in ("15.99", "1.96"):
        assert quantile in questions
        assert quantile in sheet


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("<<step(2)>>", "<<step(3)>>"), ("eta = sqrt(squares / r)", "eta = sqrt(squares / 8)")],
)
def test_an_edit_that_spoils_the_marks_or_a_result_stops_the_build(
    right, wrong, tmp_path, monkeypatch
):
    edited = tmp_path / "exam.md"
    source = exam._SOURCE.read_text(encoding="utf-8")
    edited.write_text(source.replace(right, wrong, 1), encoding="utf-8")
    monkeypatch.setattr(exam, "_SOURCE", edited)
    with pytest.raises(SourceError, match="an assertion fails"):
        write_exam(tmp_path)
    assert not (tmp_path / "exam" / "paper.html").exists()

import json

import pytest

from orbrel.errors import InputError
from teaching.marking.collect import CLASS_LIST, collect
from teaching.marking.spreadsheet import as_cell
from teaching.marking.submissions import students_of, submission_path, why_not_markable
from tests.teaching.simulated_class import Student

FIRST = "1-lifetimes"


@pytest.fixture
def hand_in(course, tmp_path):
    """Collects files of the given names, each of which holds its name as its judgement."""

    def collected(*names, encoding="utf-8"):
        for name in names:
            path = tmp_path / "in" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            notebook = Student(course, FIRST, "").writes(f"Зоя: {name}").notebook
            path.write_text(json.dumps(notebook, ensure_ascii=False), encoding=encoding)
        return collect(tmp_path / "in", course, FIRST)

    return collected


def filed(course, student):
    notebook = json.loads(submission_path(course, student, FIRST).read_text(encoding="utf-8"))
    return notebook["cells"][-1]["source"].removeprefix("Зоя: ")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_notebook_that_an_editor_saved_in_another_encoding(course, hand_in, encoding):
    assert hand_in("ada.ipynb", encoding=encoding) == {}
    assert filed(course, "ada") == "ada.ipynb"
    assert why_not_markable(course, "ada", FIRST) == ""


def test_whatever_is_not_collected_gets_a_remark(course, hand_in):
    left = ["di.pdf", f"{FIRST}.ipynb", "ed (1).ipynb", f"leejo_LATE_12_34_{FIRST}.ipynb"]
    folders = ["bo/work (1).ipynb", "bo/.ipynb_checkpoints/w.ipynb", "cy/a.ipynb", "cy/b.ipynb"]
    assert hand_in("ada.ipynb", *folders, *left).keys() == {"cy", *left}
    assert students_of(course, FIRST) == ["ada", "bo"]


def test_a_class_list_tells_whose_file_is_whose(course, hand_in):
    listed = "Student,File name starts with\njo07,leejo\nann,Ann Lée\nw1,Weiß\nlee,\n"
    (course / CLASS_LIST).write_text(listed, encoding="utf-8")
    names = {
        "jo07": f"leejo_LATE_12_34_{FIRST}.ipynb",
        "ann": "Ann Lée_567_assignsubmission_file/work.ipynb",
        "lee": "lee.ipynb",
        "w1": "Weiß_8_assignsubmission_file/work.ipynb",
    }
    assert hand_in(*names.values(), "leejones_1_2_a.ipynb").keys() == {"leejones_1_2_a.ipynb"}
    assert {student: filed(course, student) for student in students_of(course, FIRST)} == names


def test_a_class_list_in_a_legacy_code_page_is_refused(course, hand_in):
    (course / CLASS_LIST).write_text("Student;File name starts with\nann;Lée\n", encoding="cp1252")
    with pytest.raises(InputError, match="Save it as CSV UTF-8"):
        hand_in("ann.ipynb")


def test_a_class_list_cannot_name_another_folder(course, hand_in):
    (course / CLASS_LIST).write_text("Student,File name starts with\n../source,ada\n")
    with pytest.raises(InputError, match="cannot be a student ID"):
        hand_in("ada.ipynb")


def test_a_second_attempt_replaces_the_first_only_if_it_can_be_marked(course, hand_in, tmp_path):
    hand_in("ada.ipynb")
    (tmp_path / "in" / "ada.ipynb").write_text("damaged")
    assert "earlier submission stands" in hand_in()["ada"]
    (tmp_path / "in" / "ada.ipynb").unlink()
    assert hand_in("ADA.ipynb") == {}
    assert filed(course, "ada") == "ADA.ipynb"
    earlier = submission_path(course, "ada", FIRST).with_suffix(".earlier-1")
    assert "ada.ipynb" in earlier.read_text(encoding="utf-8")


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@cmd"])
def test_text_that_a_spreadsheet_would_evaluate_stays_text(text):
    assert as_cell(f"\t\x00{text}") == f"'{text}"

"""The form of "Analyse your file", driven through its widgets as a browser would drive them."""

import base64
import html
import re
import shlex
from html.parser import HTMLParser
from pathlib import Path

import ipywidgets
import pytest

from orbrel import cli
from orbrel._medium import VARIABLE
from orbrel.examples.faulttree import model_path
from orbrel.reports import _form, analyse_file, template_file
from orbrel.reports._kinds import KINDS, detect_kind

CASES = Path(__file__).parents[1] / "lifetime" / "logs" / "cases"
NO_UNIT = b"part,failure rate\npump,1000\nvalve,500\n"
REPAIRS = b"system,hours,event\nA,10,1\nA,30,1\nA,50,0\nB,20,1\nB,35,1\nB,60,0\n"


@pytest.fixture
def form():
    return _form.Form()


@pytest.fixture
def drop(form, drop_on):
    return lambda files: drop_on(form.zone, files)


def within(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from within(child)


def markup(widget):
    return "".join(each.value for each in within(widget) if isinstance(each, ipywidgets.HTML))


def text(widget):
    return html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", "", markup(widget), flags=re.DOTALL))


def choose(form, words):
    menus = [each for each in within(form.questions) if isinstance(each, ipywidgets.Dropdown)]
    menu, value = next((m, v) for m in menus for label, v in m.options if words in label)
    menu.value = value


def command(form):
    return shlex.split(re.search(r"orbrel report .*", text(form.download))[0])[1:]


def undated(page):
    return re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d UTC", "", page)


def assert_download_is_the_commands(form, files, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for name, content in files.items():
        Path(name).write_bytes(content)
    assert cli.main(command(form)) == 0
    page = base64.b64decode(re.search(r'base64,([^"]*)', form.download.value)[1]).decode()
    assert undated(page) == undated(Path("report.html").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (template_file("parts", ".csv"), "parts"),
        (template_file("parts", ".xlsx"), "parts"),
        (NO_UNIT, "parts"),
        (template_file("lifetimes", ".csv"), "lifetimes"),
        (template_file("fleet", ".csv"), "lifetimes"),
        (b"hours,status\n100,X\n250,Y\n", "lifetimes"),
        (REPAIRS, "repairs"),
        (model_path().read_bytes(), "tree"),
        (b"a,b\nx,y\n", None),
        (b"%PDF-1.4", None),
    ],
    ids=range(10),
)
def test_a_kind_is_detected_only_where_it_is_plain(content, kind, tmp_path):
    (tmp_path / "file").write_bytes(content)
    assert detect_kind(tmp_path / "file") == kind


def test_the_form_offers_every_kind_that_the_command_takes():
    assert KINDS.keys() == cli._REPORTS.keys()


def test_a_menu_and_a_field_give_the_commands_report(form, drop, monkeypatch, tmp_path):
    files = {"-my parts.csv": NO_UNIT}
    drop(files)
    assert "no report on -my parts.csv" in text(form.status)
    assert form.report.value == form.download.value == ""
    form.fields.controls["years"].value = "10"
    choose(form, "in FIT")
    assert "0.877" in text(form.report)  # exp(-1500e-9 * 8766 * 10)
    assert "failure rate" in text(form.columns)
    assert_download_is_the_commands(form, files, monkeypatch, tmp_path)


def test_a_doubt_that_changes_the_answer_leaves_no_headline_until_it_is_settled(form, drop):
    drop({"readouts.csv": next(CASES.rglob("readouts.csv")).read_bytes()})
    assert "There is no single answer" in text(form.report)
    (menu,) = (each for each in within(form.questions) if isinstance(each, ipywidgets.Dropdown))
    for menu.value in (1, 2):
        if "--inspected" in command(form):
            break
    assert "453 hours" in text(form.report)
    assert "There is no single answer" not in text(form.report)


def test_the_later_of_a_field_and_a_menu_stands(form, drop):
    drop({"parts.csv": NO_UNIT})
    choose(form, "per hour")
    assert "is certain to fail" in text(form.status)
    form.fields.controls["years"].value = "ten"
    assert "--years takes a number" in text(form.status)
    assert text(form.download) == text(form.status)
    assert form.fields.controls["years"] in within(form.remedies)
    form.fields.controls["years"].value = ""
    form.fields.controls["rate_unit"].value = "FIT"
    assert command(form)[3:] == ["--rate-unit", "FIT"]
    assert not form.questions.children


def test_a_new_file_clears_the_answer_and_the_choices(form, drop):
    form.example.click()
    assert "illustrative-parts.csv" in text(form.report)
    drop({"paper.pdf": b"%PDF-1.4"})
    assert "illustrative-parts" not in text(form.widget)
    assert "Choose it in the menu" in text(form.status)
    form.kind.value = "fleet"
    assert "paper.pdf is a PDF document" in text(form.status)
    form.fields.controls["horizon"].value = "2"
    drop({"log.csv": REPAIRS})
    assert command(form) == ["report", "repairs", "log.csv"]
    assert "system" in text(form.columns)
    form.kind.value = "lifetimes"
    assert "choose the kind “A repair log”" in text(form.questions)
    assert form.report.value == ""


def test_only_a_fault_tree_may_have_several_files(form, drop, monkeypatch, tmp_path):
    events = "".join(
        f'<define-basic-event name="{name}"><float value="0.1"/></define-basic-event>'
        for name in "ab"
    )
    files = {
        "tree.xml": b'<opsa-mef><define-fault-tree name="t"><define-gate name="top"><or>'
        b'<basic-event name="a"/><basic-event name="b"/></or></define-gate></define-fault-tree>'
        b"</opsa-mef>",
        "data.xml": f"<opsa-mef><model-data>{events}</model-data></opsa-mef>".encode(),
    }
    drop(files)
    assert "0.19" in text(form.report)
    assert_download_is_the_commands(form, files, monkeypatch, tmp_path)
    drop({"bad.xml": b"<opsa-mef>"})
    assert "orbrel-" not in text(form.status)  # the name of the temporary folder
    drop({"a.csv": NO_UNIT, "b.csv": NO_UNIT})
    assert "one file at a time" in text(form.status)
    drop({"tree.xml": files["tree.xml"], "big.xml": "large"})
    assert "larger than 200 MB" in text(form.status)


def test_a_files_text_stays_text(form, drop):
    name, header = "<u>$a$ 'b'.csv", "<u onclick=x>[a](b)"
    drop({name: f"part,failure rate,{header}\n<u>pump,1000,<u>\nvalve,500,x\n".encode()})
    choose(form, "in FIT")
    tags = set()
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, _: tags.add(tag)
    parser.feed(markup(form.widget))
    assert "table" in tags
    assert "u" not in tags
    assert all(each in text(form.report) for each in (name, header, "<u>pump"))
    assert command(form)[2] == name


def test_an_unexpected_failure_is_a_message_too(form, monkeypatch):
    monkeypatch.setattr(_form, "compose", lambda _: 1 / 0)
    form.example.click()
    assert "failed unexpectedly, with ZeroDivisionError" in text(form.status)


@pytest.mark.parametrize("medium", ["site", "print"])
def test_a_page_without_a_kernel_explains_itself(medium, monkeypatch, capsys):
    monkeypatch.setenv(VARIABLE, medium)
    analyse_file()
    assert "Run this page in your browser" in " ".join(capsys.readouterr().out.split())

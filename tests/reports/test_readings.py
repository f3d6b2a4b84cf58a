"""The commands that a refusal or a report offers can be pasted, and give the right result."""

import html
import io
import re
import shlex
import shutil
from pathlib import Path

import pytest

from orbrel import cli
from orbrel._tables import Doubts, Reading
from orbrel.faulttree import read_parts
from orbrel.reports import PartsReport

CASES = Path(__file__).parents[1] / "lifetime" / "logs" / "cases"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def commands_in(text):
    return [shlex.split(line) for line in re.findall(r": orbrel (report .*)", text)]


def section(heading):
    page = Path("report.html").read_text(encoding="utf-8")
    body = re.search(rf"<h2>{heading}</h2>(.*?)</section>", page, re.DOTALL)[1]
    return html.unescape(re.sub(r"<[^>]*>", "", body))


def test_a_refusal_ends_with_a_command_that_keeps_the_other_options(capsys):
    Path("my log.csv").write_text("hours,code\n100,X\n250,X\n300,Y\n420,X\n500,Y\n")
    assert (
        cli.main(["report", "lifetimes", "my log.csv", "--failed", "code", "--decimal", "."]) == 2
    )
    message = capsys.readouterr().err
    assert "read_lifetimes" not in message
    (command,) = (words for words in commands_in(message) if words[-1] == "x")
    assert "--decimal" in command
    assert cli.main(command) == 0
    assert "Of 5 units, 3 failed" in section("The answer")


def test_a_doubt_that_changes_the_answer_replaces_the_headline():
    shutil.copy(next(CASES.rglob("readouts.csv")), ".")
    assert cli.main(["report", "lifetimes", "readouts.csv"]) == 0
    answer = section("The answer")
    assert answer.strip().startswith("There is no single answer")
    assert all(f"{b10} hours" in answer for b10 in ("1,090", "453"))
    assert not re.search(r"\d", section("Detailed results"))
    assert cli.main(next(words for words in commands_in(answer) if "--inspected" in words)) == 0
    assert "453 hours" in section("The answer")
    assert "1,090" not in section("The answer")


def test_a_reading_withdraws_the_flag_that_it_contradicts(capsys):
    Path("log.csv").write_text("hours,code\n100,X\n250,X\n300,Y\n420,X\n500,Y\n")
    assert cli.main(["report", "lifetimes", "log.csv", "--failed", "code"]) == 2
    (command,) = (
        words for words in commands_in(capsys.readouterr().err) if "--all-failed" in words
    )
    assert "--failed" not in command
    assert cli.main(command) == 0
    assert "Of 5 units, 5 failed" in section("The answer")


def test_readings_that_differ_in_words_alone_replace_the_headline(monkeypatch):
    def read(path, **options):
        doubts = Doubts(path.name)
        if not options:
            readings = (Reading(f"it is {name!r}", {"name": name}) for name in ("pump", "valve"))
            doubts.ask("either column could hold the names.", *readings)
        doubts.settle()
        return read_parts(io.StringIO(f"name,FIT\n{options.get('name', 'pump')},900\nfan,100"))

    monkeypatch.setattr(
        PartsReport, "_from_file", lambda *args, **kw: PartsReport(read(*args, **kw))
    )
    Path("parts.csv").touch()
    assert cli.main(["report", "parts", "parts.csv"]) == 0
    answer = section("The answer")
    assert answer.strip().startswith("There is no single answer")
    first, second = re.findall(r"If it is(.*?)To choose", answer, re.DOTALL)
    assert re.findall(r"\d+", first) == re.findall(r"\d+", second)
    assert ("valve" in first, "pump" in second) == (False, False)


def test_a_doubt_that_leaves_the_answer_alone_keeps_the_headline():
    Path("log.csv").write_text("hours (from the logbook),failed\n100,1\n250,1\n300,0\n")
    assert cli.main(["report", "lifetimes", "log.csv"]) == 0
    assert "from the logbook" in section("Warnings")
    assert section("The answer").strip().startswith("Of 3 units")

import pytest

from orbrel import InputError
from orbrel._medium import VARIABLE
from orbrel.explore import _upload
from orbrel.lifetime import read_lifetimes

choose_file = _upload.choose_file


@pytest.fixture(autouse=True)
def no_earlier_upload(monkeypatch):
    monkeypatch.setattr(_upload, "_uploads", {})


def test_an_upload_replaces_the_default_until_it_is_cleared(drop_on):
    choice = choose_file(None, default="example", what="a log")
    assert (choice.source, choice.is_default) == ("example", True)
    widget = _upload.upload_widget("a log", ".csv")
    drop_on(widget.children[0], {"<i>.csv": b"years\n3"}, size=2)
    assert "&lt;i&gt;.csv" in widget.children[1].value
    for same in choice, choose_file(None, default="example", what="a log"):
        assert (same.name, read_lifetimes(same.source).times.tolist()) == ("<i>.csv", [3])
    assert choose_file(None, default="other", what="a tree").source == "other"
    drop_on(widget.children[0], {"<i>.csv": b"years\nthree"})
    with pytest.raises(InputError, match=r"<i>\.csv, row 2"):
        read_lifetimes(choice.source)
    widget.children[3].click()
    assert choice.source == "example"


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ({"big.csv": "large"}, "big.csv was not uploaded. It is larger than 200 MB"),
        ({"folder": "unreadable"}, "not a folder"),
        ({"a.csv": b"1", "b.csv": b"2"}, "one file at a time"),
    ],
)
def test_a_failed_upload_says_why_and_keeps_the_earlier_file(drop_on, files, reason):
    zone, status, refusal, _ = _upload.upload_widget("a log", ".csv").children
    drop_on(zone, {"first.csv": b"years"})
    drop_on(zone, files)
    assert reason in refusal.value
    assert "Holding first.csv" in status.value
    assert choose_file(None, default=None, what="a log").source.read() == b"years"


def test_a_path_needs_no_button(tmp_path, capsys):
    path = tmp_path / "log.csv"
    with pytest.raises(InputError, match="There is no file"):
        choose_file(path, default=None)
    path.touch()
    choice = choose_file(f'"{path}"', default=None)
    assert (choice.source, choice.name, choice.is_default) == (path, "log.csv", False)
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("medium", ["site", "print"])
def test_a_page_without_a_kernel_gets_a_sentence(medium, monkeypatch, capsys):
    monkeypatch.setenv(VARIABLE, medium)
    assert choose_file(None, default=1, what="a log").source == 1
    assert "In Jupyter, a button here uploads a log" in capsys.readouterr().out

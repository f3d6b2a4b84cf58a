"""In a real kernel: no result or warning outlives its file, and a refusal is only a message."""

import nbformat
import pytest
from nbclient import NotebookClient

SETUP = """
import base64, json, pathlib, warnings
from orbrel import InputError, ModelWarning
from orbrel.explore import _upload, choose_file
from orbrel.page import say

choice = choose_file(None, default="example", what="your log")
widget = _upload.upload_widget("your log", ".csv")

def upload(name):
    piece = {"name": name, "data": "", "problem": None, "first": True, "last": True}
    widget.children[0].children[1].value = json.dumps(piece)

def read():
    choice.source
    warnings.warn("Row <1> is odd.\\nCheck it.", ModelWarning)
"""
ANSWER = "choice.say_name(); say('The answer is 42.')"
CELLS = {
    "button": SETUP,
    "unannounced": "read()",
    "first refusal": "upload('bad.csv'); read(); raise InputError('Row <2> is wrong.')",
    "beside the button": "print(widget.children[2].value)",
    "after the refusal": f"{ANSWER}; print(shown())",
    "earlier": f"upload('*new*.csv'); read(); {ANSWER}; print(shown())",
    "bug": "1 / 0",
    "after a bug": f"{ANSWER}; print(shown())",
    "not yet read": f"upload('third.csv'); {ANSWER}; print(shown())",
    "third": "read()",
    "later refusal": "raise InputError('It cannot be analysed.')",
    "after the later refusal": f"{ANSWER}; print(shown())",
    "by path": "pathlib.Path('a.csv').touch()\n"
    f"choice = choose_file('a.csv', default=0, what='your log'); {ANSWER}; print(shown())",
    "last": f"read(); {ANSWER}",
}
# Later cells clear these outputs, so a cell prints what it has shown.
RECORD = """
_shown = []
_publish = get_ipython().display_pub.publish
def _recording(data, *others, update=False, **named):
    _shown.extend([data.get("text/markdown", "")] * (not update))
    _publish(data, *others, update=update, **named)
get_ipython().display_pub.publish = _recording
get_ipython().events.register("pre_run_cell", lambda _: _shown.clear())
shown = lambda: " | ".join(_shown)
"""


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    cells = list(map(nbformat.v4.new_code_cell, [RECORD, *CELLS.values()]))
    notebook = nbformat.v4.new_notebook(cells=cells)
    client = NotebookClient(notebook, kernel_name="python3", allow_errors=True)
    client.execute(cwd=tmp_path_factory.mktemp("notebook"))
    return dict(zip(CELLS, (cell.outputs for cell in notebook.cells[1:]), strict=True))


def remaining(outputs):
    return [each.data["text/markdown"] for each in outputs if each.output_type == "display_data"]


def printed(outputs):
    return "".join(each.text for each in outputs if each.output_type == "stream")


def test_a_new_file_clears_the_results_and_the_warnings(outputs):
    assert "Upload button" in outputs["button"][0].data["text/plain"]
    shown = printed(outputs["earlier"])
    assert all(words in shown for words in ("is odd", r"\*new\*.csv", "42"))
    notice, *others = remaining(outputs["earlier"])
    assert ("was cleared" in notice, others) == (True, ["", ""])
    assert printed(outputs["unannounced"]) == ""


def test_a_warning_is_shown_again_for_the_next_file(outputs):
    warning, name, answer = remaining(outputs["last"])
    assert warning == "**Warning.** Row \\<1\\> is odd.\\\nCheck it."
    assert ("a.csv" in name, answer) == (True, "The answer is 42.")


@pytest.mark.parametrize(
    "cell", ["after the refusal", "not yet read", "after the later refusal", "by path"]
)
def test_nothing_is_shown_until_the_new_file_has_been_analysed(outputs, cell):
    (notice,) = printed(outputs[cell]).split(" | ")
    assert "Run the cells again" in notice


def test_an_unrelated_error_withholds_nothing(outputs):
    assert "42" in printed(outputs["after a bug"])


def test_a_refusal_has_no_traceback_and_is_repeated_beside_the_button(outputs):
    assert outputs["first refusal"][-1].traceback == ["Row <2> is wrong."]
    assert "Row &lt;2&gt; is wrong." in printed(outputs["beside the button"])
    assert len(outputs["bug"][0].traceback) > 1

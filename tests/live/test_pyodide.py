"""The notebooks under Pyodide, from the very files that the live site serves."""

import json
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

HERE = Path(__file__).parent
BOOK = HERE.parents[1] / "book"
PYODIDE = HERE.parents[1] / "_build" / "live" / "lite" / "pyodide"
NOTEBOOKS = sorted(path.stem for path in BOOK.glob("[!.]*.ipynb"))
NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"


def run_script(script, names=()):
    command = ["node", HERE / "run_python.mjs", PYODIDE, BOOK, script, *names]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


def run_under_pyodide(names):
    printed = run_script(HERE / "run_notebooks.py", names)
    return [json.loads(line) for line in re.findall(r"^RESULT (.*)", printed, re.MULTILINE)]


def said_natively(name):
    cells = json.loads((BOOK / f"{name}.ipynb").read_bytes())["cells"]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    shown = [output["data"] for output in outputs if output["output_type"] == "display_data"]
    return ["".join(forms["text/markdown"]) for forms in shown if "text/markdown" in forms]


def last_place(number):
    digits, _, exponent = number.partition("e")
    return 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))


def assert_the_same(result):
    assert result["error"] is None, result["error"]
    for there, here in zip(result["said"], said_natively(result["name"]), strict=True):
        assert re.sub(NUMBER, "#", there) == re.sub(NUMBER, "#", here)
        # Other builds of NumPy and SciPy may round a last digit the other way.
        for got, stored in zip(re.findall(NUMBER, there), re.findall(NUMBER, here), strict=True):
            assert float(got) == pytest.approx(float(stored), abs=1.01 * last_place(stored)), here


@pytest.mark.live
def test_the_published_probability_is_recomputed():
    (result,) = run_under_pyodide(["ledger"])
    assert_the_same(result)
    assert any("3.2458e-8" in text for text in result["said"])


@pytest.mark.pyodide
def test_every_part_of_scipy_can_be_imported(tmp_path):
    (script := tmp_path / "parts.py").write_text(
        "import importlib, pandas, scipy.stats\n"
        "print('STARTED')\n"
        "for name in [*scipy.submodules, 'stats.mstats', 'sparse.csgraph', 'io.wavfile']:\n"
        "    importlib.import_module(f'scipy.{name}')\n"
        "import mpl_toolkits.mplot3d, matplotlib.backends.backend_pdf\n"
    )
    starting, later = run_script(script).split("STARTED")
    assert "FETCHED" not in starting
    assert "on-demand/scipy.signal" in later


@pytest.mark.live
def test_pandas_starts_without_parsing_every_time_zone(tmp_path):
    (script := tmp_path / "zones.py").write_text(
        "import sys, pandas\n"
        "print('dateutil.zoneinfo' in sys.modules)\n"
        "for zone in ['UTC', 'Europe/Paris']:\n"
        "    print(pandas.Timestamp('2020-07-01', tz=f'dateutil/{zone}').isoformat())\n"
    )
    assert run_script(script).split()[-3:] == [
        "False",
        "2020-07-01T00:00:00+00:00",
        "2020-07-01T00:00:00+02:00",
    ]


@pytest.mark.live
def test_the_working_folder_is_searched_only_for_what_is_not_installed(tmp_path):
    (script := tmp_path / "order.py").write_text(
        "import pathlib\n"
        "for name in ['cycler', 'coursework']:\n"
        "    pathlib.Path(f'{name}.py').write_text('MINE = True')\n"
        "import coursework, cycler\n"
        "print(hasattr(cycler, 'MINE'), hasattr(coursework, 'MINE'))\n"
    )
    assert run_script(script).split()[-2:] == ["False", "True"]


@pytest.fixture(scope="module")
def results():
    with ThreadPoolExecutor() as pool:
        halves = pool.map(run_under_pyodide, [NOTEBOOKS[::2], NOTEBOOKS[1::2]])
    return {result["name"]: result for half in halves for result in half}


@pytest.mark.pyodide
@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_passes_its_assertions_and_says_the_same(results, name):
    assert_the_same(results[name])

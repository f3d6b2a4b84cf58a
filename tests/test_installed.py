"""The package as a reader gets it, in a new environment outside the checkout."""

import math
import os
import re
import shlex
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.install

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted(path.stem for path in (ROOT / "book").glob("[!.]*.ipynb"))
PINS = ["--quiet", "--no-compile", "--constraint", str(ROOT / "constraints.txt")]
PIP = [sys.executable, "-m", "pip"]


def files_in(package):
    found = (path for path in package.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path.relative_to(package): path.read_bytes() for path in found}


class Installation:
    def __init__(self, folder):
        self.folder = folder
        venv.create(folder / "env", with_pip=True)
        self.scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")

    def files(self):
        (package,) = (self.folder / "env").glob("**/site-packages/orbrel")
        return files_in(package)

    def run(self, program, *arguments, status=0):
        # A legacy locale, no reference data, and nothing of the test run's own environment.
        environment = {k: v for k, v in os.environ.items() if not k.startswith("ORBREL_")}
        environment |= {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
        environment |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        environment["PYTHONDONTWRITEBYTECODE"] = ""
        environment["PATH"] = os.pathsep.join([str(self.scripts), os.defpath])
        done = subprocess.run(
            [self.scripts / program, *arguments],
            cwd=self.folder,
            env=environment,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    """From a wheel, with no extra. from_wheel completes it, so its own tests come first."""
    reader = Installation(tmp_path_factory.mktemp("wheel"))
    subprocess.run([*PIP, "wheel", "--quiet", "--no-deps", "-w", reader.folder, ROOT], check=True)
    reader.run("python", "-m", "pip", "install", *PINS, *reader.folder.glob("orbrel-*.whl"))
    return reader


@pytest.fixture(scope="module")
def from_wheel(bare):
    """Completed by the very line that the command asks for."""
    advice = bare.run("orbrel", "book", "site", "--live", status=2).splitlines()[-1]
    bare.run(*shlex.split(advice), *PINS)
    return bare


def test_git_and_the_wheel_install_the_same_files(bare, tmp_path):
    source = f"git+{ROOT.as_uri()}"
    subprocess.run([*PIP, "install", "--no-deps", "--target", tmp_path, source], check=True)
    assert files_in(tmp_path / "orbrel") == bare.files()


def test_the_core_install_checks_reports_and_hands_out(bare):
    assert "3.2458e-8" in bare.run("orbrel", "check")
    (bare.folder / "parts.csv").write_text("name,units,required,FIT\nradio,1,1,1000\n")
    bare.run("orbrel", "report", "parts", "parts.csv", "--years", "10")
    survival = math.exp(-1000e-9 * 10 * 8766)
    assert f"{survival:.3f}" in (bare.folder / "report.html").read_text(encoding="utf-8")
    advice = bare.run("orbrel", "book", "site", status=2).splitlines()[-1]
    assert advice in bare.run("orbrel", "notebooks", "bare")


def test_the_live_student_site_holds_no_solution_and_offers_a_wheel_that_works(from_wheel):
    said = from_wheel.run("orbrel", "book", "my site", "--live", "--student")
    assert f"[{len(NOTEBOOKS)}/{len(NOTEBOOKS)}]" in said
    first_page = Path(said.splitlines()[-1].removeprefix("The book's first page is "))
    assert "Spacecraft Reliability, Computed" in first_page.read_text(encoding="utf-8")
    chapter = first_page.with_name("replacements.html").read_text(encoding="utf-8")
    assert all(part in chapter for part in ("orbrel-explorer", "orbrel-live", "Exercise 6"))

    site = from_wheel.folder / "my site"
    texts = [path.read_bytes() for path in [*site.rglob("*.ipynb"), *site.glob("book/*.html")]]
    for path in [*site.glob("downloads/*"), *site.glob("lite/pyodide/orbrel-*")]:
        with zipfile.ZipFile(path) as archive:
            texts += [archive.read(name) for name in archive.namelist() if name.endswith(".ipynb")]
    assert len(texts) > 5 * len(NOTEBOOKS)
    assert not any(re.search(rb'(\*\*|<strong>)Solution|"solution"', text) for text in texts)
    assert not any(re.search(rb"instructors\.(html|ipynb|md)", text) for text in texts)
    assert not [*site.rglob("instructors.*"), *site.rglob("teaching")]

    before = {name for name in from_wheel.files() if "instructors" not in str(name)}
    (wheel,) = site.glob("downloads/*.whl")
    from_wheel.run("python", "-m", "pip", "install", "--force-reinstall", "--no-deps", wheel)
    assert from_wheel.files().keys() == before
    assert "3.2458e-8" in from_wheel.run("orbrel", "check", "kucherov")


def test_a_student_notebook_runs(from_wheel):
    """One will do, since building the student site has run the cells of them all."""
    from_wheel.run("orbrel", "notebooks", "class", "--student")
    from_wheel.run("jupyter", "nbconvert", "--execute", "--inplace", "class/replacements.ipynb")
    assert b"image/png" in (from_wheel.folder / "class" / "replacements.ipynb").read_bytes()

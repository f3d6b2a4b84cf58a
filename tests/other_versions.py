"""Run the library's tests on the lowest declared versions, and on the newest Python at hand."""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
TOOLS = ["pytest", "hypothesis", "simpy", "distributed", "nbformat"]
TOOLS += ["mdit-py-plugins", "linkify-it-py", "nbclient", "ipykernel"]
# These test the book and its publishing, whose stored outputs go with the pinned versions.
LEFT_OUT = ["tests/book", "tests/site", "tests/live", "tests/publishing", "tests/released"]
LEFT_OUT += [f"tests/test_{name}.py" for name in ("notebooks", "conftest", "installed")]
LEFT_OUT += ["tests/test_cli.py", "tests/test_project.py", "tests/teaching"]


def newest_python():
    """Among those on the path and in pyenv. None if this one is the newest."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for minor in range(30, sys.version_info.minor, -1):
        installed = sorted(pyenv.glob(f"versions/3.{minor}.*/bin/python"))
        for program in filter(None, [*installed[-1:], shutil.which(f"python3.{minor}")]):
            if subprocess.run([program, "-c", ""], capture_output=True).returncode == 0:
                return program
    return None


def run_tests(title, python, requirements):
    with tempfile.TemporaryDirectory() as folder:
        inside = Path(folder, "Scripts" if os.name == "nt" else "bin", "python")
        pytest = ["-m", "pytest", "-q", "-o", "addopts=--import-mode=importlib -rsfE", "tests"]
        pytest += ["-p", "no:cacheprovider", *(f"--ignore={path}" for path in LEFT_OUT)]
        install = [inside, "-m", "pip", "install", "--quiet", "--no-compile", "--prefer-binary"]
        for command in (
            [python, "-m", "venv", folder],
            [*install, *requirements, *TOOLS, "--editable", ROOT],
            [inside, *pytest],
        ):
            done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
            if done.returncode:
                break
    print(f"== {title}\n{done.stdout[-8000:]}{done.stderr[-2000:]}", flush=True)
    return done.returncode


if __name__ == "__main__":
    floors = [requirement.replace(">=", "==") for requirement in PROJECT["dependencies"]]
    jobs = [("The lowest declared versions", sys.executable, floors)]
    if newest := newest_python():
        jobs.append((f"The newest Python, {newest}", newest, ["-c", ROOT / "constraints.txt"]))
    else:
        print(f"This machine has no Python newer than {sys.version.split()[0]}, so none is tried.")
    with ThreadPoolExecutor() as pool:
        sys.exit(any(list(pool.map(lambda job: run_tests(*job), jobs))))

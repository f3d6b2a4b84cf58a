"""Build the site with Jupyter Book, away from the installed files."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from orbrel.publishing._cells import PROGRESS
from orbrel.publishing._sources import copy_sources, pages, source_folder
from orbrel.publishing._student import make_student_edition

FIRST_PAGE = "book/index.html"
_LOG_LINES_SHOWN = 40


class BuildError(Exception):
    """A tool failed. The message ends with the end of its log."""


def build_site(report: Callable[[str], None], *, student: bool = False) -> dict[str, bytes]:
    """Run every notebook and return the site's files by relative name."""
    with tempfile.TemporaryDirectory(prefix="orbrel-", ignore_cleanup_errors=True) as scratch:
        root = Path(scratch)
        copy_sources(source_folder(), root)
        if student:
            make_student_edition(root)
        notebooks = pages(root, "*.ipynb")
        places = iter(range(1, sys.maxsize))

        def follow(line: str) -> None:
            if line.startswith(PROGRESS):
                report(f"[{next(places)}/{len(notebooks)}] {line.strip()}")

        # Warnings are not errors here: a reader's newer libraries may warn and still work.
        run_tool("from jupyter_book.cli.main import main; main()", ["build", scratch], root, follow)
        return files_under(root / "_build" / "html")


def files_under(folder: Path) -> dict[str, bytes]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def run_tool(
    code: str, arguments: list[str], folder: Path, follow: Callable[[str], None] | None = None
) -> None:
    """Run a tool's entry point in this very Python, whether or not its scripts are on the path."""
    environment = os.environ | {"PYTHONUTF8": "1", "JUPYTER_PREFER_ENV_PATH": "1"}
    log = []
    with subprocess.Popen(
        [sys.executable, "-c", code, *arguments],
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as tool:
        for line in tool.stdout or ():
            log.append(line)
            if follow:
                follow(line)
    if tool.returncode:
        raise BuildError("The build failed. Its log ends:\n" + "".join(log[-_LOG_LINES_SHOWN:]))

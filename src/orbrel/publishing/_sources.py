"""Where the book's sources are: inside the installed package, or in the checkout."""

import shutil
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
SETTINGS = ("_config.yml", "_toc.yml")


def source_folder() -> Path:
    """The folder that holds _config.yml, _toc.yml and book/."""
    installed = PACKAGE / "_book"
    return installed if installed.is_dir() else PACKAGE.parents[1]


def source_files(root: Path) -> list[Path]:
    return [*pages(root, "*.*"), *(root / name for name in SETTINGS)]


def copy_sources(root: Path, target: Path) -> None:
    # The copy is to be changed, even if the installed files are read-only.
    (target / "book").mkdir()
    for path in source_files(root):
        shutil.copyfile(path, target / path.relative_to(root))


def pages(root: Path, pattern: str) -> list[Path]:
    return sorted(path for path in (root / "book").glob(pattern) if not path.name.startswith("."))


def package_files() -> dict[str, bytes]:
    """The code and data of orbrel, by their names in a wheel."""
    return {
        path.relative_to(PACKAGE.parent).as_posix(): path.read_bytes()
        for path in sorted(PACKAGE.rglob("[!.]*"))
        if path.is_file() and not {"__pycache__", "_book"} & {*path.relative_to(PACKAGE).parts}
    }

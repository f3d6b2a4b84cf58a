"""Write files into a reader's folder without losing anything that they changed there."""

import hashlib
import json
import tempfile
from collections.abc import Mapping
from pathlib import Path

from orbrel.errors import InputError

# The checksum of each file as it was last written, which tells an old copy from an edited one.
RECORD = ".orbrel-files.json"
_FORMAT = 1


def prepare(folder: Path) -> None:
    """Make the folder, and fail now, before any long work, if it cannot be written to."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"Cannot write into {folder}: {cause}. Name another folder.") from None


def deliver(files: Mapping[str, bytes], folder: Path, *, force: bool) -> list[Path]:
    """Write files by relative name. Return those left alone because the reader changed them."""
    prepare(folder)
    written = _read_record(folder)
    kept = []
    try:
        for name, content in files.items():
            path, checksum = folder / name, _checksum(content)
            ours = (written.get(name), checksum)
            if not force and path.exists() and _checksum(path.read_bytes()) not in ours:
                kept.append(path)
                continue
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            written[name] = checksum
    finally:
        record = json.dumps({"format": _FORMAT, "files": written}, indent=1)
        (folder / RECORD).write_text(record, encoding="utf-8")
    return kept


def withdraw(page: str, folder: Path, *, force: bool) -> list[Path]:
    """Remove every form of a page that an earlier edition left. Return those kept as edited."""
    kept = []
    for name, checksum in _read_record(folder).items():
        path = folder / name
        if path.stem == page and path.is_file() and path.resolve().is_relative_to(folder.resolve()):
            if force or _checksum(path.read_bytes()) == checksum:
                path.unlink()
            else:
                kept.append(path)
    return kept


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_record(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / RECORD).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        # Without a record, every file that differs counts as the reader's.
        return {}

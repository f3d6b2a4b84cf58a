"""What the site offers for download: the package, the book as notebooks, and the templates."""

import base64
import hashlib
import io
import zipfile
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path

from orbrel.publishing._handout import handout
from orbrel.publishing._sources import package_files, pages, source_files
from orbrel.reports import TEMPLATES, template_file

FOLDER = "downloads"
NOTEBOOKS = "orbrel-notebooks.zip"
_WHEEL = "Wheel-Version: 1.0\nGenerator: orbrel\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def downloads(root: Path) -> dict[str, bytes]:
    """By their names on the site. Each page's own download is its notebook as it is handed out."""
    notebooks = handout(root)
    stem = f"orbrel-{metadata.version('orbrel')}"
    return {
        f"{FOLDER}/{stem}-py3-none-any.whl": _wheel(root, f"{stem}.dist-info"),
        f"{FOLDER}/{NOTEBOOKS}": _zipped(
            {f"orbrel-notebooks/{name}": text for name, text in notebooks.items()}
        ),
        **{f"{FOLDER}/{kind}.xlsx": template_file(kind, ".xlsx") for kind in TEMPLATES},
        **{f"_sources/book/{path.name}": notebooks[path.name] for path in pages(root, "*.ipynb")},
    }


def _wheel(root: Path, info: str) -> bytes:
    """Packed from what is installed, since outside the checkout there is nothing to build from."""
    files = package_files()
    for path in source_files(root):
        files[f"orbrel/_book/{path.relative_to(root).as_posix()}"] = path.read_bytes()
    installed = metadata.distribution("orbrel")
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        files[f"{info}/{name}"] = (installed.read_text(name) or "").encode()
    files[f"{info}/WHEEL"] = _WHEEL.encode()
    record = [f"{name},sha256={_digest(data)},{len(data)}\n" for name, data in files.items()]
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()
    return _zipped(files)


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()


def _zipped(files: Mapping[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # undated, so that equal files make an equal archive
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()

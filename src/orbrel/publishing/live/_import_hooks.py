"""Runs in the browser, as sitecustomize, and adds two hooks to Python's search for a module."""

import io
import sys
import sysconfig
from importlib import import_module, invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder


class InstalledFirst:
    """Looks among the installed packages before the working folder, which is "" in sys.path.

    That folder is in the browser's storage, where each look takes a round trip to the page.
    """

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if path is not None:  # a submodule is sought only in its package
            return None
        return PathFinder.find_spec(name, [entry for entry in sys.path if entry])


class OnDemand:
    """Fetches and unpacks the archive of a module that was left out. Another finder loads it."""

    def __init__(self, archives: dict[str, str]) -> None:
        """Each archive's address, relative to Pyodide, leads to the names of its modules."""
        self._archive_of = {name: url for url, names in archives.items() for name in names.split()}
        self._unpacked: set[str] = set()

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        archive = self._archive_of.get(name)
        if archive is None or archive in self._unpacked:
            return
        with import_module("zipfile").ZipFile(io.BytesIO(_fetch(archive, name))) as modules:
            modules.extractall(sysconfig.get_path("purelib"))
        self._unpacked.add(archive)
        invalidate_caches()


def _fetch(archive: str, name: str) -> bytes:
    """An import cannot await, but the kernel runs in a worker, where a request may block."""
    request = import_module("js").XMLHttpRequest.new()
    request.open("GET", import_module("pyodide_js").lockfileBaseUrl + archive, False)
    request.responseType = "arraybuffer"
    try:
        request.send()
    except import_module("pyodide.ffi").JsException:
        cause = "the site could not be reached"
    else:
        if request.status == 200:
            return bytes(request.response.to_bytes())
        cause = f"the site answered with status {request.status}"
    raise ImportError(
        f"{name} is downloaded when it is first imported, but {cause}. "
        "Check your connection, and reload the page if that does not help.",
        name=name,
    )


def install(archives: dict[str, str]) -> None:
    # First, or a folder that holds only a package's data would pass for a namespace package.
    sys.meta_path.insert(0, OnDemand(archives))
    sys.meta_path.insert(sys.meta_path.index(PathFinder), InstalledFirst())

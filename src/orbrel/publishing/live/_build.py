"""Add JupyterLite to a built site, and a link to it on each notebook's page."""

import hashlib
import io
import json
import re
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

from orbrel.publishing._downloads import FOLDER, NOTEBOOKS
from orbrel.publishing._site import files_under, run_tool
from orbrel.publishing.live._repack import repacked

_HERE = Path(__file__).parent
_APP = "notebooks/index.html"
# The kernel installs each of these in turn, slowly, unless Pyodide is told to load it.
_PRELOADED = ["micropip", "piplite", "ipykernel", "comm", "pyodide-kernel", "jedi", "ipython"]
# JupyterLite would take every extension that is installed, such as nbgrader's, which need a server.
_EXTENSIONS = ["@jupyterlite/pyodide-kernel-extension", "@jupyter-widgets/jupyterlab-manager"]
_KERNEL_WHEEL = re.compile(r"extensions/.*/(piplite|ipykernel|pyodide_kernel)-[^/]*\.whl")
_KERNEL = {
    "pyodideUrl": "./pyodide/pyodide.mjs",
    "disablePyPIFallback": True,
    "loadPyodideOptions": {"packages": ["orbrel", *_PRELOADED]},
}
_SETTINGS = {
    "jupyter-config-data": {
        "appName": "Spacecraft Reliability, Computed",
        "exposeAppInBrowser": True,  # for page.js
        "litePluginSettings": {"@jupyterlite/pyodide-kernel-extension:kernel": _KERNEL},
    }
}
# This plugin makes a page wait a second for its workspace to be saved before it opens the notebook.
# A page that shows one notebook has no layout worth keeping.
_NOTEBOOK_SETTINGS = {
    "jupyter-config-data": {"disabledExtensions": ["@jupyterlite/application-extension:resolver"]}
}
_LINK = (
    '<p class="orbrel-live"><a href="../lite/notebooks/index.html?path={path}" target="_blank">'
    "Run this page in your browser</a> Nothing is installed, and a file that you open there never "
    'leaves your machine. <a href="run-it.html#in-your-browser">What to expect</a></p>'
)


def with_live_pages(site: Mapping[str, bytes], runtime: Mapping[str, bytes]) -> dict[str, bytes]:
    """The browser gets the very code and notebooks that the site offers for download."""
    with zipfile.ZipFile(io.BytesIO(site[f"{FOLDER}/{NOTEBOOKS}"])) as archive:
        notebooks = {Path(name).name: archive.read(name) for name in archive.namelist()}
    # A copy that the browser has saved would hide a newer notebook of the same path.
    edition = "edition-" + hashlib.sha256(b"".join(notebooks.values())).hexdigest()[:8]
    (wheel,) = (name for name in site if re.fullmatch(rf"{FOLDER}/.*\.whl", name))
    lite = _lite(notebooks, edition)
    kernel = {Path(name).name: lite[name] for name in lite if _KERNEL_WHEEL.fullmatch(name)}
    pyodide = repacked({**runtime, **kernel}, Path(wheel).name, site[wheel])

    live = dict(site)
    live |= {f"lite/{name}": content for name, content in lite.items()}
    live |= {f"lite/pyodide/{name}": content for name, content in pyodide.items()}
    for name in notebooks:
        if f"_sources/book/{name}" in site:
            page = f"book/{Path(name).stem}.html"
            link = _LINK.format(path=f"{edition}/{name}").encode()
            before, start, article = site[page].partition(b"<article")
            live[page] = before + start + article.replace(b"</h1>", b"</h1>" + link, 1)
    return live


def _lite(notebooks: Mapping[str, bytes], edition: str) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory(prefix="orbrel-", ignore_cleanup_errors=True) as scratch:
        root = Path(scratch)
        (root / "files" / edition).mkdir(parents=True)
        for name, content in notebooks.items():
            (root / "files" / edition / name).write_bytes(_with_lines_joined(content))
        for folder, settings in {root: _SETTINGS, root / "notebooks": _NOTEBOOK_SETTINGS}.items():
            folder.mkdir(exist_ok=True)
            (folder / "jupyter-lite.json").write_text(json.dumps(settings), encoding="utf-8")
        options = ["--apps=notebooks", "--apps=tree", "--no-sourcemaps", "--output-dir=lite"]
        _choose_extensions(root)
        run_tool("from jupyterlite_core.app import main; main()", ["build", *options], root)
        files = files_under(root / "lite")
    additions = (_HERE / "page.html").read_bytes()
    files[_APP] = files[_APP].replace(b"</body>", additions + b"</body>")
    files["notebooks/orbrel-page.js"] = (_HERE / "page.js").read_bytes()
    return files


def _choose_extensions(root: Path) -> None:
    installed = Path(sys.prefix, "share", "jupyter", "labextensions")
    for name in _EXTENSIONS:
        shutil.copytree(installed / name, root / "wanted" / name)
    settings = {
        "LiteBuildConfig": {"ignore_sys_prefix": ["federated_extensions"]},
        "FederatedExtensionAddon": {"extra_labextensions_path": [str(root / "wanted")]},
    }
    (root / "jupyter_lite_config.json").write_text(json.dumps(settings), encoding="utf-8")


def _with_lines_joined(notebook: bytes) -> bytes:
    """JupyterLite cannot render Markdown output that is stored, as is usual, as a list of lines."""
    import nbformat  # it comes with the book extra, and joins the lines as it reads

    return json.dumps(nbformat.reads(notebook.decode(), as_version=4)).encode()

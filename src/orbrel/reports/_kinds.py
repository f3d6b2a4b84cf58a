"""The kinds of file that have a report, and how to tell which kind a file is."""

import re
import warnings
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from orbrel._tables import Doubt, question_in
from orbrel.errors import InputError
from orbrel.reports._report import Report

KINDS = {
    "lifetimes": "Life data (a failure log)",
    "fleet": "A fleet, for spares and launches",
    "repairs": "A repair log",
    "parts": "A parts list",
    "tree": "A fault tree (Open-PSA)",
}


def report_class(kind: str) -> type[Report]:
    """Each report loads a different half of the library, so only the one asked for is loaded."""
    module = import_module(f"orbrel.reports.{kind}._report")
    found: type[Report] = getattr(module, f"{kind.title()}Report")
    return found


def detect_kind(path: Path) -> str | None:
    """The kind whose reader alone recognises the file, or None if that is not plain.

    A fleet is never detected, because its table is also life data.
    """
    with path.open("rb") as file:
        if path.suffix.lower() == ".xml" or re.search(rb"<\?xml |<opsa-mef", file.read(20)):
            return "tree"
    from orbrel.faulttree import read_parts  # slow, and needless until there is a table
    from orbrel.lifetime import read_lifetimes

    as_parts, as_lifetimes = _objections(read_parts, path), _objections(read_lifetimes, path)
    is_parts, is_log = (
        not any(doubt.unrecognised for doubt in doubts) for doubts in (as_parts, as_lifetimes)
    )
    if (is_parts and not is_log) or (as_lifetimes and not as_parts):
        return "parts"
    if is_parts or not is_log:
        return None
    return next((doubt.referral.kind for doubt in as_lifetimes if doubt.referral), "lifetimes")


def _objections(reader: Callable[[Path], object], path: Path) -> list[Doubt]:
    """The doubts for which a reader refuses the file. There are none if it reads the file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            reader(path)
    except InputError as error:
        question = question_in(error)
        doubts = question.doubts if question else [Doubt(str(error), fatal=True)]
        return [doubt for doubt in doubts if doubt.fatal]
    return []

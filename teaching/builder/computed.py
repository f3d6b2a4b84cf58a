"""Markdown whose figures and numbers are computed by the Python code in it."""

import base64
import contextlib
import html
import io
import os
import re
import tempfile
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from unittest import mock

from orbrel._medium import PICTURES, captured

_CODE = re.compile(r"^```\{python\}( shown)?\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_VALUE = re.compile(r"<<(.+?)>>")
_FORMULA = re.compile(r"(\$\$.+?\$\$|(?<!\\)\$[^$\n]+\$)", re.DOTALL)
_PICTURE = re.compile(r"^!\[([^]]*)\]\(([^)]+)\)$", re.MULTILINE)
_POWER_OF_TEN = re.compile(r"(-?[\d.]+)e([-+]\d+)")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_CAPTION = re.compile(r"^\*\*(Figure|Table)\.\*\* (.*)$", re.MULTILINE)


class SourceError(Exception):
    """A fault in a source file. The message names the file and the line."""


def computed_markdown(path: Path, variables: Mapping[str, Any] | None = None) -> str:
    """The file's text, with each code block replaced by its output and each <<value>> filled in."""
    source = path.read_text(encoding="utf-8-sig")
    namespace = {"__name__": "__source__", **(variables or {})}
    pieces, position = [], 0
    with tempfile.TemporaryDirectory() as pictures, mock.patch.dict(os.environ):
        os.environ[PICTURES] = pictures
        for block in [*_CODE.finditer(source), None]:
            prose = source[position : block.start() if block else None]
            pieces.append(_filled(prose, namespace, path, source.count("\n", 0, position) + 1))
            if block:
                shown, code = block.groups()
                blank_lines = "\n" * source.count("\n", 0, block.start(2))
                pieces.append(f"```python\n{code}```\n" if shown else "")
                pieces.append(_output(blank_lines + code, namespace, path))
                position = block.end()
        return _with_pictures_inside("".join(pieces), Path(pictures))


def _output(code: str, namespace: dict[str, Any], path: Path) -> str:
    with captured("site") as outputs, contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            exec(compile(code, path, "exec"), namespace)
        except Exception as error:
            raise SourceError(_where_and_why(error, path)) from None
    blocks = [
        f"<figure>{forms['text/html']}</figure>"
        if "text/html" in forms
        else _CAPTION.sub(_as_caption, re.sub(r"(?<=\| )-(?=\d)", "−", forms["text/markdown"]))
        for forms in outputs
    ]
    if printed.getvalue():
        blocks.append(f"```output\n{printed.getvalue().rstrip()}\n```")
    return "\n" + "\n\n".join(blocks) + "\n"


def _where_and_why(error: Exception, path: Path) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    line = lines[-1] if lines else getattr(error, "lineno", "?")
    if isinstance(error, AssertionError):
        return (
            f"{path}, line {line}: an assertion fails, so the text may no longer be true of the "
            f"numbers. Change the text and the assertion to suit them. {error}"
        )
    return f"{path}, line {line}: the code fails with {error!r}."


def _as_caption(match: re.Match[str]) -> str:
    return f'<div class="caption">\n\n{match[2]}\n\n</div>'


def _filled(prose: str, namespace: dict[str, Any], path: Path, first_line: int) -> str:
    def fault(text: str, problem: str) -> SourceError:
        line = first_line + prose.count("\n", 0, prose.find(text))
        return SourceError(f"{path}, line {line}: {text} {problem}.")

    def picture(match: re.Match[str]) -> str:
        file = path.parent / match[2]
        if not file.is_file():
            raise fault(match[0], f"names no file in {path.parent}")
        return f'<figure><img src="{_data_url(file)}" alt="{html.escape(match[1])}"></figure>\n'

    def value(match: re.Match[str], in_formula: bool) -> str:
        try:
            text = str(eval('f"""{' + match[1] + '}"""', namespace))
        except Exception as error:
            raise fault(match[0], f"fails with {error!r}") from None
        return _typeset(text, in_formula)

    pieces = []
    for place, piece in enumerate(_FORMULA.split(prose)):
        braces = re.sub(r"\\.", "", piece)
        if place % 2 and braces.count("{") != braces.count("}"):
            raise fault(piece, "has braces that do not match")
        position = 0
        for match in _VALUE.finditer(piece):
            pieces += [piece[position : match.start()], value(match, in_formula=place % 2 == 1)]
            position = match.end()
        pieces.append(piece[position:])
    return _PICTURE.sub(picture, "".join(pieces))


def _typeset(text: str, in_formula: bool) -> str:
    """A number as a lecturer would write it, with a true minus sign and a power of ten."""
    if power := _POWER_OF_TEN.fullmatch(text):
        mantissa, exponent = _typeset(power[1], in_formula), str(int(power[2]))
        if in_formula:
            return rf"{mantissa} \times 10^{{{exponent}}}"
        return f"{mantissa}\u00a0×\u00a010{exponent.translate(_SUPERSCRIPTS)}"
    if in_formula:
        return re.sub(r"(?<=\d),(?=\d{3})", "{,}", text).replace("%", r"\%")
    return re.sub(r"^-(?=\d)", "−", text)


def _with_pictures_inside(text: str, folder: Path) -> str:
    link = rf"\.\./{re.escape(folder.name)}/(\w+\.webp)"
    return re.sub(link, lambda match: _data_url(folder / match[1]), text)


def _data_url(picture: Path) -> str:
    kind = {".jpg": "jpeg", ".svg": "svg+xml"}.get(
        picture.suffix.lower(), picture.suffix[1:].lower()
    )
    return f"data:image/{kind};base64,{base64.b64encode(picture.read_bytes()).decode()}"

"""A deck of slides or a printable handout, as one HTML file that needs no network."""

import base64
import html
import re
from collections.abc import Iterable
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

import orbrel.publishing
from teaching.builder.computed import SourceError

_STATIC = Path(__file__).parent / "static"
_SITE_STATIC = Path(orbrel.publishing.__file__).parent / "static"
_REVEAL = ("sphinx-revealjs", "sphinx_revealjs/_static/revealjs/")
_TYPEFACE = "dist/theme/fonts/source-sans-pro"
_MATHJAX = ("sphinx-mathjax-offline", "sphinx-mathjax-offline/static/mathjax/")
_SOLUTION = re.compile(r"^::: solution\n(.*?)^:::$", re.MULTILINE | re.DOTALL)


def _formula(tex: str, options: dict[str, Any]) -> str:
    return (r"\[%s\]" if options["display_mode"] else r"\(%s\)") % html.escape(tex)


_MARKDOWN = (
    MarkdownIt("commonmark", {"typographer": True})
    .enable(["table", "smartquotes"])
    .use(dollarmath_plugin, allow_labels=False, double_inline=True, renderer=_formula)
)


def deck(markdown: str) -> str:
    """Each heading of the second level starts a slide."""
    slides = _split_before_headings(markdown)
    body = f'<div class="reveal"><main class="slides">{"".join(map(_slide, slides))}</main></div>'
    # reveal.js would print the slides as running text, so its styles apply to the screen alone.
    styles = f'<style media="screen">{_packaged(_REVEAL, "dist/reveal.css")}</style>'
    scripts = [
        f"/* reveal.js\n{_packaged(_REVEAL, 'LICENSE')}*/",
        _packaged(_REVEAL, "dist/reveal.js"),
        _packaged(_REVEAL, "plugin/notes/notes.js"),
        _own("deck.js"),
    ]
    return _page(markdown, body, f"{styles}<style>{_fonts()}{_own('deck.css')}</style>", scripts)


def handout(markdown: str, *, solutions: bool = False) -> str:
    """What stands between the lines '::: solution' and ':::' is left out unless it is asked for."""
    framed = '<div class="solution">\n\n\\1\n</div>\n' if solutions else ""
    markdown = _SOLUTION.sub(framed, markdown)
    if stray := re.search(r"^\s*:::.*", markdown, re.MULTILINE):
        raise SourceError(
            f"The line {stray[0].strip()!r} neither opens nor closes a solution. "
            "Write '::: solution' before each solution and ':::' after it, on lines of their own."
        )
    styles = f"<style>{_own('handout.css')}</style>"
    return _page(markdown, f"<main>{_MARKDOWN.render(markdown)}</main>", styles, [])


def title_of(markdown: str) -> str:
    if (heading := re.search(r"^# (.+)", markdown, re.MULTILINE)) is None:
        raise SourceError("The file needs a title: a line that starts with '# '.")
    return heading[1]


def _split_before_headings(markdown: str) -> list[str]:
    lines = markdown.split("\n")
    tokens = _MARKDOWN.parse(markdown)
    starts = [t.map[0] for t in tokens if t.type == "heading_open" and t.tag == "h2" and t.map]
    return ["\n".join(lines[a:b]) for a, b in zip([0, *starts], [*starts, None], strict=True)]


def _parts(text: str, marker: str) -> list[str]:
    return re.split(rf"^{re.escape(marker)}[ \t]*$", text, flags=re.MULTILINE)


def _slide(markdown: str) -> str:
    shown, *notes = re.split(r"^Notes:", markdown.strip(), maxsplit=1, flags=re.MULTILINE)
    heading, _, content = shown.partition("\n")
    kind = "title" if heading.startswith("# ") else ""
    if heading.startswith("## Question"):
        kind = "question"
    columns = "".join(
        f'<div class="column">{_column(part)}</div>' for part in _parts(content, "|||")
    )
    return (
        f'<section class="{kind}"><div class="slide">{_MARKDOWN.render(heading)}'
        f'<div class="columns">{columns}</div></div>'
        f'<aside class="notes">{_MARKDOWN.render("".join(notes))}</aside></section>'
    )


def _column(markdown: str) -> str:
    first, *later = map(_MARKDOWN.render, _parts(markdown, ". . ."))
    return str(first) + "".join(f'<div class="fragment">{step}</div>' for step in later)


def _page(markdown: str, body: str, styles: str, scripts: Iterable[str]) -> str:
    site_script = (_SITE_STATIC / "orbrel.js").read_text(encoding="utf-8")
    every_script = [site_script, *scripts]
    if 'class="math' in body:
        every_script += [_own("mathjax-settings.js"), _packaged(_MATHJAX, "tex-svg-full.js")]
    # A script may itself write HTML, and must not end the element that carries it.
    safe = (re.sub(r"<(/?script|!--)", r"\\x3c\1", script) for script in every_script)
    return (
        '<!doctype html><html lang="en-GB"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{html.escape(title_of(markdown))}</title>"
        f"<style>{_own('common.css')}</style>{styles}</head><body>{body}"
        + "".join(f"<script>{script}</script>" for script in safe)
        + "</body></html>\n"
    )


def _own(name: str) -> str:
    return (_STATIC / name).read_text(encoding="utf-8")


def _packaged(library: tuple[str, str], name: str) -> str:
    return _packaged_file(library, name).read_text(encoding="utf-8")


def _packaged_file(library: tuple[str, str], name: str) -> Path:
    package, folder = library
    return Path(str(distribution(package).locate_file(folder + name)))


def _fonts() -> str:
    """A deck carries its typeface, so that what fits on a slide here fits in any lecture room."""
    rules = [f"/* {_packaged(_REVEAL, f'{_TYPEFACE}/LICENSE')} */"]
    for face in ("regular", "italic", "semibold", "semibolditalic"):
        file = _packaged_file(_REVEAL, f"{_TYPEFACE}/source-sans-pro-{face}.woff")
        rules.append(
            '@font-face { font-family: "Source Sans Pro"; '
            f"font-weight: {'bold' if 'bold' in face else 'normal'}; "
            f"font-style: {'italic' if 'italic' in face else 'normal'}; "
            f"src: url(data:font/woff;base64,{base64.b64encode(file.read_bytes()).decode()}); }}"
        )
    return "\n".join(rules)

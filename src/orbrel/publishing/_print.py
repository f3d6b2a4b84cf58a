"""What the printed book needs that a browser does by itself: tables that fit, and whole numbers."""

import re
from typing import Any

import numpy as np
from docutils import nodes
from sphinx import addnodes
from sphinx.transforms.post_transforms import SphinxPostTransform

# Widths are in characters of the body font, and err on the wide side.
_LINE, _GUTTER = 100, 2.7
_WIDER = {nodes.literal: 1.2, nodes.strong: 1.1, nodes.thead: 1.1}
# A table of more lines than this may break across pages.
_TALL = 24
_FIGURE_PERCENT = 85
_VERBATIM = (nodes.literal, nodes.FixedTextElement, nodes.math, nodes.raw, addnodes.desc_signature)
_BREAK = re.compile(r"\s+|(?<=[^\W\d][-–])(?=[^\W\d])")
_MINUS = re.compile(r"(?:(?<![\w)-])|(?<=\de))-(?=\d)")


class PrintLayout(SphinxPostTransform):
    default_priority = 500  # after links are resolved, and outputs chosen
    formats = ("latex",)

    def run(self, **options: Any) -> None:
        for text in list(self.document.findall(nodes.Text)):
            # LaTeX would break a line at a hyphen, and part a number from its sign.
            if _MINUS.search(text) and not _inside(text, _VERBATIM):
                text.parent.replace(text, nodes.Text(_MINUS.sub("−", text)))
        for table in list(self.document.findall(nodes.table)):
            _lay_out(table)
        for image in self.document.findall(nodes.image):
            image["scale"] = _FIGURE_PERCENT  # so that its lettering is no larger than the text


def _inside(node: nodes.Node, kinds: type | tuple[type, ...]) -> bool:
    return node.parent is not None and (
        isinstance(node.parent, kinds) or _inside(node.parent, kinds)
    )


def _lay_out(table: nodes.table) -> None:
    rows = [list(row.findall(nodes.entry)) for row in table.findall(nodes.row)]
    words = [[_word_widths(cell) for cell in row] for row in rows]
    least = np.array([[max(cell, default=1) for cell in row] for row in words]).max(axis=0)
    lengths = np.array([[sum(cell) + len(cell) for cell in row] for row in words])
    right = ["text-right" in cell["classes"] for cell in rows[0]]
    room, widths = _LINE - _GUTTER * len(right), np.maximum(lengths.max(axis=0), least)
    specs = ["r" if flush else "l" for flush in right]
    if widths.sum() > room:
        # Each column gets its longest word, and a share of the rest by what its cells need.
        wanted = np.sqrt((widths - least) * np.maximum(lengths - least, 0).mean(axis=0))
        widths = least + max(room - least.sum(), 0) * wanted / (wanted.sum() or 1)
        widths *= room / widths.sum()
        specs = [
            rf">{{\ragged{'left' if flush else 'right'}\arraybackslash}}"
            rf"\Y{{{(width + _GUTTER) / _LINE - 0.001:.3f}}}"
            for flush, width in zip(right, widths, strict=True)
        ]
    if np.ceil(lengths / (widths + 1)).max(axis=1).sum() > _TALL:
        table["classes"].append("longtable")
    for paragraph in list(table.findall(nodes.paragraph)):
        if not paragraph.children:  # it would take two lines
            paragraph.parent.remove(paragraph)
    spec = addnodes.tabular_col_spec(spec="".join(specs))
    table.parent.insert(table.parent.index(table), spec)


def _word_widths(cell: nodes.Node) -> list[float]:
    widths = []
    for text in cell.findall(nodes.Text):
        factor = max([1, *(wider for kind, wider in _WIDER.items() if _inside(text, kind))])
        shown = text.astext()
        if _inside(text, nodes.math):
            shown = re.sub(r"[{}^_\s]", "", re.sub(r"\\[a-zA-Z]+", "xx", shown))
        widths += [factor * sum(map(_width, word)) for word in _BREAK.split(shown) if word]
    return widths


def _width(character: str) -> float:
    if character.isupper() or character in "mw%":
        return 1.6
    if character in ".,;:()il":
        return 0.7
    return 1 if character.isascii() and character.isalpha() else 1.15

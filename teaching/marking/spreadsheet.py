"""CSV files that go through a spreadsheet: text stays text, and a saved copy can be read back."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from orbrel.errors import InputError

# A spreadsheet's cell holds 32,767 characters.
_MOST_CHARACTERS = 30_000


def as_csv(columns: Sequence[str], rows: Iterable[dict[str, Any]]) -> bytes:
    stream = io.StringIO()
    writer = csv.DictWriter(stream, columns, quoting=csv.QUOTE_NONNUMERIC)
    writer.writeheader()
    writer.writerows({column: as_cell(value) for column, value in row.items()} for row in rows)
    return stream.getvalue().encode("utf-8-sig")


def as_cell(value: Any) -> Any:
    if not isinstance(value, str):
        return int(value) if isinstance(value, float) and value.is_integer() else value
    text = "".join(c for c in value if c.isprintable() or c.isspace()).strip()
    if len(text) > _MOST_CHARACTERS:
        text = text[:_MOST_CHARACTERS] + " [The rest is in the notebook.]"
    # A spreadsheet would evaluate such text as a formula, even between quotation marks.
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def read_columns(path: Path, first: str, second: str) -> list[tuple[str, str]]:
    """Two columns of each row in which they are not blank. The headers reveal the delimiter."""
    content = path.read_bytes()
    # A legacy code page does no harm in the columns that are not read.
    text = content.decode(json.detect_encoding(content), errors="replace")
    wanted = first.casefold(), second.casefold()
    for delimiter in ",;\t":
        try:
            lines = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
        except csv.Error:
            continue
        for place, line in enumerate(lines):
            header = [" ".join(cell.split()).casefold() for cell in line]
            if all(header.count(column) == 1 for column in wanted):
                left, right = map(header.index, wanted)
                rows = [row + [""] * len(header) for row in lines[place + 1 :]]
                # An unquoted decimal comma would shift a row's cells, and turn 4,5 into 4.
                if any(cell.strip() for row in rows for cell in row[len(header) :]):
                    raise InputError(f"{path} has a row with more cells than there are headers.")
                pairs = [(row[left].strip(), row[right].strip()) for row in rows]
                if b"\xef\xbf\xbd" not in content and "\ufffd" in str(pairs):
                    raise InputError(
                        f"{path} has letters that cannot be read. Save it as CSV UTF-8."
                    )
                return [pair for pair in pairs if any(pair)]
    raise InputError(f"{path} must be a CSV file with the columns {first!r} and {second!r}.")

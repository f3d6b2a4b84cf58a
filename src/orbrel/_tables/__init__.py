"""The one reader of tables: delimited text, xlsx workbooks and DataFrames."""

from orbrel._tables._cells import MISSING, TextArray, as_list, as_text, distinct, fold
from orbrel._tables._dates import MONTHS, DateArray, DateLike, date_array, is_date, one_date
from orbrel._tables._doubts import (
    FILE_OPTIONS,
    Call,
    Doubt,
    Doubts,
    Question,
    Reading,
    Referral,
    advising,
    file_options,
    question_in,
    with_readings,
)
from orbrel._tables._formatting import FORMATTING
from orbrel._tables._grammar import Cell, Header, could_change_meaning, parse_cell, parse_unit
from orbrel._tables._headers import Column, header_key, header_words, listed
from orbrel._tables._measures import measure
from orbrel._tables._questions import (
    UNUSED,
    question_column,
    question_formatting,
    question_remarks,
    unused_headers,
    unused_line,
)
from orbrel._tables._read import positions_named, read_table
from orbrel._tables._source import MAX_BYTES, MAX_ROWS, Source, decode, load
from orbrel._tables._table import Table, rows_named
from orbrel._tables._units import UNITS, Kind, Unit
from orbrel._tables._values import Values, word

__all__ = [
    "FILE_OPTIONS",
    "FORMATTING",
    "MAX_BYTES",
    "MAX_ROWS",
    "MISSING",
    "MONTHS",
    "UNITS",
    "UNUSED",
    "Call",
    "Cell",
    "Column",
    "DateArray",
    "DateLike",
    "Doubt",
    "Doubts",
    "Header",
    "Kind",
    "Question",
    "Reading",
    "Referral",
    "Source",
    "Table",
    "TextArray",
    "Unit",
    "Values",
    "advising",
    "as_list",
    "as_text",
    "could_change_meaning",
    "date_array",
    "decode",
    "distinct",
    "file_options",
    "fold",
    "header_key",
    "header_words",
    "is_date",
    "listed",
    "load",
    "measure",
    "one_date",
    "parse_cell",
    "parse_unit",
    "positions_named",
    "question_column",
    "question_formatting",
    "question_in",
    "question_remarks",
    "read_table",
    "rows_named",
    "unused_headers",
    "unused_line",
    "with_readings",
    "word",
]

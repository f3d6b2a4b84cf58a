"""What the results rest on: how the life data were read, and what the analysis assumes."""

import numpy as np
import pandas as pd

from orbrel.lifetime import Lifetimes
from orbrel.page import say, table
from orbrel.reports._wording import counted
from orbrel.reports.lifetimes._numbers import number_table
from orbrel.reports.lifetimes._prose import Prose
from orbrel.reports.lifetimes._structure import Structure

_SHOWN_ROWS = 5


def show_reading(prose: Prose, structure: Structure) -> None:
    record, rows = prose.record, prose.record.observed
    if record.reading:
        unread = (h for h in structure.used if "not read" in record.reading.get(h, ""))
        uses = record.reading | dict.fromkeys(unread, structure.use_of_columns)
        roles = pd.Series(uses, name="interpretation").rename_axis("column")
        table(roles.to_frame(), caption="How each column of the file was interpreted.")
    first = record._keep(np.arange(min(_SHOWN_ROWS, rows.count.size)))
    seen = first.observed
    understood = pd.DataFrame({"row": first._rows, "units": seen.count})
    if first._names is not None:
        understood.insert(1, "name", first._names)
    understood["observation"] = list(map(prose.row, seen.lower, seen.upper, seen.entry))
    which = "The first rows" if rows.count.size > _SHOWN_ROWS else "The rows"
    table(understood, index=False, caption=f"{which} of the data, as they were interpreted.")
    rows_read = counted(pd.unique(record._rows).size, "row")
    say(
        f"In all, {rows_read} gave {counted(len(record), 'unit')}, of which "
        f"{record.failures:,} failed. Check these counts against your own records."
    )
    if len(record.left_out):
        table(
            record.left_out.head(20),
            index=False,
            caption="Rows that were left out of the analysis (at most 20 are listed).",
        )
        say(f"{counted(len(record.left_out), 'row')} had to be left out.")
    if len(record.block_names) > 1:
        _show_blocks(record, prose.unit)


def _show_blocks(record: Lifetimes, unit: str) -> None:
    rows = record.observed
    lived = np.where(rows.inspected, (rows.lower + rows.last_seen) / 2, rows.last_seen)
    each = pd.DataFrame({"block": record._blocks, "units": rows.count})
    each["failures"] = rows.count * rows.failed
    each["exposure"] = rows.count * (lived - rows.entry)
    blocks = each.groupby("block").sum().astype({"units": int, "failures": int})
    exposure = blocks.pop("exposure")
    blocks[f"failures per 1,000 {unit}"] = 1000 * blocks["failures"] / exposure.where(exposure > 0)
    number_table(
        blocks.head(20),
        caption="The average failure rate of each block: its failures divided by its total "
        "time under observation.",
    )
    say(
        "These averages are only a rough guide to whether the blocks are alike, because a "
        "young block has not had time to wear out."
    )


def say_assumptions(prose: Prose, structure: Structure, shape: float | None) -> None:
    """The shape is the one assumed for a bound, or None if a distribution was selected."""
    rows = prose.record.observed
    points = [
        "The lifetimes are independent and identically distributed, and no unit is listed twice.",
        "The data include every unit, whether or not it has failed.",
        "Censoring is non-informative: no unit was withdrawn because it seemed about to fail.",
        "Every event read as a failure is one. If some are retirements, the distribution "
        "describes time in service rather than time to failure.",
    ]
    if rows.inspected.any():
        points.append(
            "Every failure is detected at the next inspection, and the inspection times do not "
            "depend on the condition of the units."
        )
    if rows.entry.any():
        points.append("Left-truncated units have the same hazard rate as others of their age.")
    if structure.leads:
        within = "at each stress level" if structure.accelerated else "within each group"
        points[0] = points[0].replace("distributed", f"distributed {within}")
        points.append(f"The lives {within} have a Weibull or a lognormal distribution.")
        if structure.accelerated:
            points.append(
                "Each unit's stress is constant. It multiplies the lifetime by a factor, and "
                "brings in no failure mechanism that is absent in use."
            )
    elif shape is not None:
        points.append(f"The bound is valid only if the Weibull shape is {shape:g}.")
    else:
        points.append(
            "The Weibull distribution is selected unless another has a clearly lower AIC. The "
            "confidence limits for reliability and for the lives also cover each candidate "
            "that fits about as well. They cannot allow for a distribution unlike any of the "
            "candidates, or for a failure mode that has not yet appeared."
        )
    say("\n".join(f"- {point}" for point in points))

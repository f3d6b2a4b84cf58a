"""The fields for a report's options, and the menus for a reader's doubts."""

import base64
import html
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets

from orbrel._tables import Doubt, Reading
from orbrel.explore import paragraph
from orbrel.reports._flags import flag_name, with_flags
from orbrel.reports._kinds import KINDS
from orbrel.reports._report import Option

_GROUPS = ("Settings of the analysis", "Name the columns", "Other options")
_BUTTON = (
    "display:inline-block;padding:.4em 1.2em;margin:.4em 0;border-radius:4px;"
    "background:#0072b2;color:#fff;font-weight:600;text-decoration:none"
)


def heading(text: str) -> str:
    return f'<h3 style="margin:1em 0 .2em;font-size:1.3em">{html.escape(text)}</h3>'


def labelled(label: str, width: str = "9.5em") -> dict[str, Any]:
    """The arguments that label a control. Jupyter typesets a label, so no user's text goes here."""
    layout = {"width": "98%", "max_width": "46em"}
    return {"description": label, "style": {"description_width": width}, "layout": layout}


class Fields:
    """A field for each option of a report, in groups that are folded at first."""

    def __init__(
        self, options: Sequence[Option], enter: Callable[[str, str | bool | None], None]
    ) -> None:
        # Further files are dropped together with the first.
        offered = [option for option in options if option.name != "more_files"]
        self.controls = {option.name: _field(option) for option in offered}
        self._rows = {each.name: _row(each, self.controls[each.name]) for each in offered}
        for name, control in self.controls.items():
            control.observe(lambda change, name=name: enter(name, change.new), names="value")
        groups = {
            title: ipywidgets.VBox(rows)
            for title in _GROUPS
            if (rows := [self._rows[each.name] for each in offered if _group(each) == title])
        }
        self.widget = ipywidgets.Accordion(list(groups.values()), titles=tuple(groups))

    def named_in(self, message: str) -> list[Any]:
        """The fields whose flags a message names, to be shown beside it."""
        words = {word.strip(".,;:()") for word in message.split()}
        return [row for name, row in self._rows.items() if flag_name(name) in words]

    def keep_only(self, typed: Mapping[str, object]) -> None:
        """Empty the other fields."""
        for name, control in self.controls.items():
            if name not in typed:
                control.value = None if isinstance(control, ipywidgets.Dropdown) else ""


def _group(option: Option) -> str:
    if option.help.startswith("Name the column"):
        return _GROUPS[1]
    return _GROUPS[0 if option.parse in (float, int) or "(default" in option.help else 2]


def _field(option: Option) -> Any:
    label = labelled(option.name.replace("_", " "))
    if option.parse is bool:
        states = [("not set", None), ("yes", True), ("no", False)]
        return ipywidgets.Dropdown(options=states, **label)
    if option.many:
        hint = "One on each line"
        return ipywidgets.Textarea(placeholder=hint, rows=2, continuous_update=False, **label)
    return ipywidgets.Text(continuous_update=False, **label)


def _row(option: Option, control: Any) -> Any:
    explanation = ipywidgets.HTML(paragraph(f"{option.help} ({flag_name(option.name)})"))
    return ipywidgets.VBox([explanation, control], layout={"margin": "0 0 .6em 0"})


def finding(doubt: Doubt, options: Sequence[Option]) -> str:
    """What the reader found, as a sentence whose advice can be followed on the page."""
    text = with_flags(doubt.found, options)
    if to := doubt.referral:
        text += f" If {to.meaning}, choose the kind “{KINDS[to.kind]}”."
    return f"The file {text}" if text.startswith("has ") else text


def doubt_menu(
    doubt: Doubt,
    text: str,
    chosen: Reading | None,
    answer: Callable[[Doubt, Reading | None], None],
) -> Any:
    """A doubt, above the menu of its readings. None is chosen on the user's behalf."""
    readings = [None, *doubt.readings]
    labels = ["Choose a reading…", *(_capitalised(each.meaning) for each in doubt.readings)]
    menu = ipywidgets.Dropdown(
        options=[(label, place) for place, label in enumerate(labels)],
        value=readings.index(chosen),
        **labelled("Your answer", "7em"),
    )
    menu.observe(lambda change: answer(doubt, readings[change.new]), names="value")
    found = ipywidgets.HTML(paragraph(_capitalised(text)))
    return ipywidgets.VBox([found, menu] if doubt.readings else [found])


def _capitalised(text: str) -> str:
    """A sentence may start with a file's name, which is left as it is."""
    return text[0].upper() + text[1:] if text.partition(" ")[0].isalpha() else text


def download_link(page: str, name: str) -> str:
    """A button that holds the whole page, so that no server is asked for it."""
    content = base64.b64encode(page.encode("utf-8", "replace")).decode()
    return (
        f'<a download="{html.escape(name)}" href="data:text/html;base64,{content}" '
        f'style="{_BUTTON}">Download the report</a>'
    )

"""A box in which files can be chosen or dropped.

The upload button of ipywidgets takes no drop. It also sends a file as one message, and Jupyter's
server answers a message of more than 10 MiB by closing the connection, with no word to the user.
"""

import base64
import html
import json
from collections.abc import Callable
from typing import Any

import ipywidgets

from orbrel._tables import MAX_BYTES
from orbrel.errors import InputError

#: The content of each file by its name, or the reason why the browser did not send it.
Files = dict[str, bytes | InputError]

_PIECE_BYTES = 2_000_000
_PROBLEMS = {
    "unreadable": "The browser could not read it. Give a file, not a folder.",
    "large": f"It is larger than {MAX_BYTES // 10**6} MB, which is the most that can be read.",
}
# The browser passes the files to Python in pieces, through a hidden text field. It waits for
# Python to empty the field, because a widget drops a value that is replaced before it is sent.
_SEND = """
event.preventDefault();
event.stopPropagation();
const files = [...(event.dataTransfer ?? event.target).files];
this.querySelector('input').value = '';
const field = this.closest('.orbrel-drop').querySelector('textarea');
const progress = this.querySelector('output');
const send = async message => {
  field.value = JSON.stringify(message);
  field.dispatchEvent(new Event('change', {bubbles: true}));
  while (field.value) await new Promise(resume => setTimeout(resume, 20));
};
const read = piece => new Promise(done => {
  const reader = new FileReader();
  reader.onloadend = () => done(reader.error ? null : reader.result.split(';base64,')[1] ?? '');
  reader.readAsDataURL(piece);
});
if (files.length) this.sending = Promise.resolve(this.sending).then(async () => {
  for (const file of files) {
    let start = 0, problem = file.size > MAX_BYTES ? 'large' : null;
    do {
      progress.value = `Reading ${file.name} (${Math.floor(100 * start / (file.size || 1))}%)`;
      const piece = file.size > PIECE_BYTES ? file.slice(start, start + PIECE_BYTES) : file;
      const data = problem ? '' : await read(piece);
      if (data === null) problem = 'unreadable';
      const first = !start && file === files[0];
      start += PIECE_BYTES;
      const last = (!!problem || start >= file.size) && file === files.at(-1);
      await send({name: file.name, data, problem, first, last});
    } while (!problem && start < file.size);
  }
  progress.value = '';
});
""".replace("MAX_BYTES", str(MAX_BYTES)).replace("PIECE_BYTES", str(_PIECE_BYTES))
_STYLE = """
.orbrel-drop label { display: block; position: relative; padding: 1.2em 1em; text-align: center;
  font-size: 1.1em; line-height: 2.2; border: 2px dashed #0072b2; border-radius: 6px;
  cursor: pointer }
.orbrel-drop label:hover, .orbrel-drop label:focus-within { border-style: solid }
.orbrel-drop b { padding: .4em 1em; border-radius: 4px; background: #0072b2; color: #fff }
.orbrel-drop output { display: block }
.orbrel-drop input { position: absolute; opacity: 0; width: 1px }
"""


def drop_zone(action: str, receive: Callable[[Files], None], accept: str = "") -> Any:
    """The widget, whose button says the action. Its dialogue offers the endings in accept."""
    send = html.escape(_SEND)
    box = ipywidgets.HTML(
        f'<style>{_STYLE}</style><label ondragover="event.preventDefault()" ondrop="{send}" '
        f'onchange="{send}"><b>{html.escape(action)}</b> or drop it here'
        f'<input type="file" multiple accept="{html.escape(accept)}"><output></output></label>'
    )
    field = ipywidgets.Textarea(layout={"display": "none"})
    pieces: dict[str, list[bytes]] = {}
    problems: dict[str, InputError] = {}

    def arrive(_change: object) -> None:
        if not field.value:
            return
        message, field.value = json.loads(field.value), ""
        if message["first"]:
            pieces.clear()
            problems.clear()
        pieces.setdefault(message["name"], []).append(base64.b64decode(message["data"] or ""))
        if message["problem"]:
            problems[message["name"]] = InputError(_PROBLEMS[message["problem"]])
        if message["last"]:
            receive({name: problems.get(name) or b"".join(pieces.pop(name)) for name in [*pieces]})

    field.observe(arrive, names="value")
    zone = ipywidgets.VBox([box, field], layout={"max_width": "60em"})
    zone.add_class("orbrel-drop")
    return zone

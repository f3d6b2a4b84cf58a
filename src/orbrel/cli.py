"""The orbrel command."""

import argparse
import io
import sys
import textwrap
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

from orbrel import publishing, reports
from orbrel.errors import InputError
from orbrel.papers import KINDS, PAPERS, ledger

__all__ = ["main"]

_REPORTS = {
    "lifetimes": "Estimate a lifetime distribution, with confidence intervals, from life data.",
    "tree": "Find the top-event probability, minimal cut sets and importance measures of a fault "
    "tree in the Open-PSA format.",
    "parts": "Predict mission reliability and the latest date for post-mission disposal (deorbit) "
    "from a parts list.",
    "fleet": "Forecast a fleet's losses, and the spares and launches that it needs.",
    "repairs": "Test for a trend in the events of repairable systems, and forecast their number, "
    "from a repair log.",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the `orbrel` command.

    Args:
        arguments: The command-line arguments, without the program's name. By default they are
            taken from `sys.argv`.

    Returns:
        The exit status. It is 0 on success, 1 if a published result has changed its status or an
        edited file was kept, 2 for invalid input or a failed build, and 130 after Ctrl+C.

    Raises:
        SystemExit: After `--help` or `--version`, or if the arguments cannot be parsed.

    See Also:
        orbrel.reports: The same reports, for use in a notebook.
    """
    # A console in a legacy encoding has no Greek letters; that must not stop the command.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    options = vars(_parser(words).parse_args(_durations_joined(words)))
    try:
        return int(options.pop("run")(**options))
    except (InputError, publishing.BuildError, OSError) as error:
        print(f"orbrel: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _durations_joined(words: Sequence[str]) -> list[str]:
    """Make one word of the numbers after --years. A flag with many values would take FILE too."""
    joined: list[str] = []
    for word in words:
        further = joined[-2:-1] == ["--years"] and word.replace(".", "", 1).isdecimal()
        joined.append(f"{joined.pop()} {word}" if further else word)
    return joined


def _path(text: str) -> Path:
    return Path(text).expanduser()


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "orbrel",
        description="Analyse your own reliability data, or build the book Spacecraft Reliability, "
        "Computed.",
    )
    parser.add_argument("--version", action="version", version=metadata.version("orbrel"))
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    check = commands.add_parser("check", help="Recompute the results published in the papers.")
    check.add_argument("paper", nargs="?", choices=PAPERS, help="Check this paper only.")
    check.set_defaults(run=_check)

    report = commands.add_parser("report", help="Analyse a file and write an HTML report.")
    kinds = report.add_subparsers(metavar="KIND", required=True)
    for name, summary in _REPORTS.items():
        kind = kinds.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        kind.add_argument("file", metavar="FILE", type=_path, help="Analyse this file.")
        kind.add_argument(
            "-o",
            "--output",
            type=_path,
            default=reports.DEFAULT_OUTPUT,
            help="Write the report to this file (default: report.html).",
        )
        if list(words[:2]) == ["report", name]:  # loading one takes a second
            report_class = getattr(reports, f"{name.title()}Report")
            reports.add_flags(kind, report_class._options)
            kind.set_defaults(run=_report, report_class=report_class)

    template = commands.add_parser("template", help="Write a table for you to fill in.")
    template.add_argument("kind", choices=reports.TEMPLATES, help="The kind of report it is for.")
    template.add_argument(
        "-o", "--output", type=_path, help="Write this xlsx or CSV file (default: KIND.xlsx)."
    )
    template.set_defaults(run=_template)

    book = commands.add_parser("book", help="Build the book as a website.")
    book.add_argument("--live", action="store_true", help="Add notebooks that run in the browser.")
    book.add_argument(
        "--pyodide", type=_path, metavar="PATH", help="With --live, use this local copy of Pyodide."
    )
    notebooks = commands.add_parser("notebooks", help="Write the book as Jupyter notebooks.")
    for writer, run in ((book, _book), (notebooks, _notebooks)):
        writer.add_argument("folder", metavar="DIR", type=_path, help="Write into this folder.")
        writer.add_argument(
            "--student",
            action="store_true",
            help="Omit the solutions and the page for instructors.",
        )
        writer.add_argument(
            "--force", action="store_true", help="Overwrite files even if you have edited them."
        )
        writer.set_defaults(run=run)

    serve = commands.add_parser("serve", help="Serve a built website on this computer only.")
    serve.add_argument(
        "folder", metavar="DIR", type=_path, help="Serve the website in this folder."
    )
    serve.add_argument(
        "--port", type=int, default=8000, help="Listen on this port (default: 8000)."
    )
    serve.set_defaults(run=_serve)
    return parser


def _check(paper: str | None) -> int:
    rows = ledger(paper)
    for name, claims in rows.groupby("paper", sort=False):
        print(f"{name}\n{'=' * len(str(name))}")
        for row in claims.to_dict("records"):
            lines = [
                f"{row['place']}: {row['claim']}",
                f"{row['source']} {row['printed']}; recomputed {row['recomputed']}; "
                f"tolerance {row['tolerance']}",
                row["reason"],
            ]
            if row["status"] == "differs":
                lines.append(f"Kind: {KINDS[row['kind']]}.")
            if row["found"] != row["status"]:
                lines.append(f"CHANGED: the status on record is '{row['status']}'.")
            first, *rest = (part for line in lines for part in textwrap.wrap(line, 86))
            print(f"{row['found']:<12}{first}", *(" " * 12 + part for part in rest), sep="\n")
        print()
    kinds = rows["kind"].value_counts()
    print("By kind:", "; ".join(f"{KINDS[k]}, {kinds[k]}" for k in KINDS if k in kinds) + ".")
    changed = int((rows["found"] != rows["status"]).sum())
    counts = rows["found"].value_counts()
    print(
        f"{len(rows)} claims: {counts.get('reproduced', 0)} reproduced, "
        f"{counts.get('differs', 0)} differ; {changed} left their recorded status."
    )
    return 1 if changed else 0


def _report(report_class: type[reports.Report], file: Path, output: Path, **options: object) -> int:
    for note in reports.write_report(report_class, file, output, options):
        print(f"Warning: {note}", file=sys.stderr)
    print(f"The report was written to {output.resolve()}")
    return 0


def _template(kind: str, output: Path | None) -> int:
    output = output or Path(f"{kind}.xlsx")
    content = reports.template_file(kind, output.suffix)
    try:
        with output.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise InputError(f"{output} already exists. Name another file with -o.") from None
    print(f"The template was written to {output.resolve()}")
    print("Replace its example rows with your own, and then run:")
    print(f"  orbrel report {kind} {reports.shell_word(str(output))}")
    return 0


def _progress(line: str) -> None:
    print(line, flush=True)


def _book(folder: Path, student: bool, force: bool, live: bool, pyodide: Path | None) -> int:
    if pyodide and not live:
        raise InputError("--pyodide applies only to pages that run in the browser. Add --live.")
    extra = "live" if live else "book"
    if not publishing.extra_is_installed(extra):
        line = publishing.install_line(extra)
        raise InputError(f"Building the book needs the {extra} extra. Run:\n  {line}")
    publishing.prepare(folder)
    runtime = publishing.runtime_files(pyodide, _progress) if live else None
    _progress("Running every notebook. This takes a few minutes.")
    site = publishing.build_site(_progress, student=student)
    if runtime:
        site = publishing.with_live_pages(site, runtime)
    kept = _deliver(site, folder, student, force)
    if live:
        print(f'The live pages need a web server. Run:\n  orbrel serve "{folder}"')
    print(f"The book's first page is {(folder / publishing.FIRST_PAGE).resolve()}")
    return _report_kept(kept)


def _notebooks(folder: Path, student: bool, force: bool) -> int:
    files = publishing.handout(publishing.source_folder(), student=student)
    kept = _deliver(files, folder, student, force)
    print(f"Wrote {len(files.keys() - {path.name for path in kept})} notebooks. To read them, run:")
    if not publishing.extra_is_installed("book"):
        print(f"  {publishing.install_line('book')}")
    print(f'  jupyter lab "{(folder / publishing.FIRST_NOTEBOOK).resolve()}"')
    return _report_kept(kept)


def _deliver(files: dict[str, bytes], folder: Path, student: bool, force: bool) -> list[Path]:
    kept = publishing.deliver(files, folder, force=force)
    if student:
        kept += publishing.withdraw(publishing.INSTRUCTORS_PAGE, folder, force=force)
    return kept


def _serve(folder: Path, port: int) -> int:
    with publishing.site_server(folder, port) as server:
        address = f"http://127.0.0.1:{server.server_port}/{publishing.FIRST_PAGE}"
        _progress(f"The book is at {address}\nPress Ctrl+C to stop the server.")
        server.serve_forever()
    return 0


def _report_kept(kept: Sequence[Path]) -> int:
    if kept:
        listed = "".join(f"\n  {path}" for path in kept)
        message = "These files were kept because you have edited them. Use --force to replace them:"
        print(message + listed, file=sys.stderr)
    return 1 if kept else 0

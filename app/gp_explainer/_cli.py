"""The `gp-explainer` command."""

from __future__ import annotations

import argparse
import io
import sys
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from gp_explainer._site import BuildError, server, watch
from gp_explainer._tables.door import TableError, add_commands


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gp-explainer",
        description="Understand Gaussian processes and Bayesian optimisation by playing with them.",
    )
    commands = parser.add_subparsers(dest="command", required=True)
    build = commands.add_parser("build", help="write the static site")
    serve = commands.add_parser("serve", help="write the site and serve it")
    bundle = commands.add_parser("bundle", help="write the course, or one lab, as one HTML file")
    for command in (build, serve):
        command.add_argument(
            "--out",
            type=Path,
            default=Path("dist"),
            metavar="DIR",
            help="the site's folder (default: dist)",
        )
    bundle.add_argument(
        "--out", type=Path, metavar="FILE.html", help="default: gp-explainer.html, or ID.html"
    )
    bundle.add_argument(
        "--lab", metavar="ID", help="only this lab, such as regression or a figure of --lessons"
    )
    for command in (build, serve, bundle):
        command.add_argument(
            "--lessons",
            type=Path,
            metavar="DIR",
            help="your own chapters (.md) and figures (.py); an index.md replaces the course",
        )
        command.add_argument(
            "--pyodide-from",
            metavar="DIR_OR_URL",
            help="where to take Pyodide's files from, if they are not in the cache",
        )
    serve.add_argument("--port", type=int, default=8000, help="default: 8000; 0 takes a free one")
    serve.add_argument(
        "--host",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="default: 127.0.0.1, this machine alone; 0.0.0.0 lets its whole network in",
    )
    catalogue = commands.add_parser(
        "catalogue",
        help="start or update a translation of the buttons and labels",
        description="Write LANG.po in the lessons' folder, for you to fill in. Entries that the "
        "file has already are kept.",
    )
    catalogue.add_argument("language", metavar="LANG", help="a code, such as fr or pt-BR")
    catalogue.add_argument("--lessons", type=Path, metavar="DIR", required=True)
    for command, run in (
        (build, _build),
        (serve, _serve),
        (bundle, _bundle),
        (catalogue, _catalogue),
    ):
        command.set_defaults(run=run)
    add_commands(commands.add_parser)
    return parser


def _build(options: argparse.Namespace) -> None:
    started = time.monotonic()
    from gp_explainer._site.build import build  # imports Panel, which --help need not wait for

    build(options.out, options.pyodide_from, options.lessons)
    print(f"Built {options.out} in {time.monotonic() - started:.1f} s", flush=True)


def _bundle(options: argparse.Namespace) -> None:
    from gp_explainer._site.bundle import build

    out = options.out or Path(f"{options.lab or 'gp-explainer'}.html")
    build(out, options.lab, options.pyodide_from, options.lessons)
    print(f"Wrote {out}, {out.stat().st_size / 1e6:.1f} MB", flush=True)


def _catalogue(options: argparse.Namespace) -> None:
    from gp_explainer._site.languages import start_catalogue

    file, empty = start_catalogue(options.language, options.lessons)
    print(f"Wrote {file}. {empty} entries have yet to be translated.")


def _rebuild_on_change(options: argparse.Namespace, seen: watch.Snapshot) -> None:
    print(
        f"Watching {options.lessons}. Save a lesson or a figure, then reload its page.", flush=True
    )
    while True:
        seen = watch.wait_for_change(options.lessons, options.out, seen)
        try:
            _build(options)
        except (BuildError, OSError) as error:
            print(f"gp-explainer: {error}\nThe site stays as it was.", file=sys.stderr, flush=True)


def _serve(options: argparse.Namespace) -> None:
    with server.listen(options.out, options.port, options.host) as listening:
        seen = watch.snapshot(options.lessons, options.out) if options.lessons else {}
        _build(options)
        print(server.announcement(listening), flush=True)
        if not options.lessons:
            listening.serve_forever()
            return
        threading.Thread(target=listening.serve_forever, daemon=True).start()
        try:
            _rebuild_on_change(options, seen)
        finally:
            listening.shutdown()


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    options.arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows would write a file in its code page
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        options.run(options)
    except (BuildError, TableError, OSError) as error:
        print(f"gp-explainer: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0

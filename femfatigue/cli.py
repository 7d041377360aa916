"""The command line: a thin shell that imports the rest only once it has work to do."""

import argparse
import gc
import io
import json
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from femfatigue.errors import InputError, SolveError
from femfatigue.version import __version__


def main(arguments: Sequence[str] | None = None) -> int:
    """Gives 0 on success, 2 for bad input and 1 for a solution that failed."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A path may hold letters that the console lacks.
    options = _parser().parse_args(arguments)
    try:
        options.action(options)
        if sys.stdout:
            sys.stdout.flush()
    except BrokenPipeError:  # Whatever read the output has had enough, as head does.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, SolveError) as error:
        print(f"femfatigue: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("femfatigue: stopped.", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="femfatigue",
        description="How many cycles a structure survives, with what probability, and where it will crack.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"femfatigue {__version__}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        description = f"{purpose[0].upper()}{purpose[1:]}."
        return commands.add_parser(name, help=purpose, description=description, allow_abbrev=False)

    run = command("run", "find a case's fatigue life and failure map")
    run.add_argument("case", type=Path, metavar="CASE.toml", help="the case file")
    run.add_argument("--out", type=Path, metavar="DIR", help="folder for the results (default: CASE-results)")
    run.add_argument("--no-report", action="store_true", help="leave out report.html and the pictures")
    run.add_argument("--positions", action="store_true", help="also write a ParaView series of the load crossing")
    run.add_argument("--converge", action="store_true", help="solve again on finer meshes, and extrapolate")
    run.set_defaults(action=_run)

    study = command("study", "run many cases on Dask, into one table and plots")
    study.add_argument("study", type=Path, metavar="STUDY.toml", help="a base case with a grid, or a list of cases")
    study.add_argument("--out", type=Path, metavar="DIR", help="folder for the results (default: STUDY-results)")
    where = study.add_mutually_exclusive_group()
    where.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster that you trust (default: a local one)")
    where.add_argument(
        "--workers", type=_count, metavar="N", help="local processes (default: as cores and memory allow)"
    )
    study.set_defaults(action=_study)

    new = command("new", "write a commented case file: the paper's beam, or a start for your mesh")
    new.add_argument("folder", type=Path, metavar="DIR", help="folder for case.toml")
    new.add_argument(
        "--from", dest="source", type=Path, metavar="FILE", help="a mesh, a STEP part or a file of results"
    )
    new.set_defaults(action=_new)

    inspect = command("inspect", "list a mesh's regions and fields, or a table's columns")
    inspect.add_argument("file", type=Path, metavar="FILE", help="a mesh, a STEP part, a file of results or a table")
    inspect.add_argument("--json", action="store_true", help="print JSON")
    _add_table_options(inspect)
    inspect.set_defaults(action=_inspect)

    view = command("view", "open a result in a window, to turn it and see where it cracks")
    view.add_argument("folder", type=Path, metavar="DIR", help="the folder of results that run wrote")
    view.set_defaults(action=_view)

    _add_fit(command("fit", "fit an S-N curve and its scatter to a table of fatigue tests"))

    command("validate", "compute reference problems and hold them to their known answers").set_defaults(
        action=_validate
    )
    return parser


def _add_fit(fit: argparse.ArgumentParser) -> None:
    fit.add_argument("table", type=Path, metavar="TABLE", help="a stress and a life in each row: CSV, text or xlsx")
    fit.add_argument("--json", action="store_true", help="print JSON")
    fit.add_argument("--plot", type=Path, metavar="FILE", help="draw the tests and the fit: .png, .svg or .pdf")
    add = fit.add_argument_group(
        "options of a case's tests too",
        "A COLUMN is a heading, or a number from 1.",
        argument_default=argparse.SUPPRESS,
    ).add_argument
    add("--scatter", choices=("weibull", "lognormal"), help="the law of the lives (default: weibull)")
    add("--stress", type=_place, metavar="COLUMN", help="the stresses")
    add("--cycles", type=_place, metavar="COLUMN", help="the lives")
    add("--status", type=_place_or_none, metavar="COLUMN", help="failure or run-out; false if every specimen failed")
    add("--count", type=_place_or_none, metavar="COLUMN", help="specimens in each row; false if each row is one")
    add("--unit", help="of the stresses, where their heading states none")
    add("--given-as", choices=("range", "amplitude", "maximum"), help="what the stresses are")
    add("--ratio", type=float, metavar="R", help="the tests' stress ratio; of several in the table, the one to fit")
    add("--run-out", action="append", metavar="WORD", help="a word or flag that marks a run-out; may be repeated")
    add("--run-out-at", type=float, metavar="CYCLES", help="tests that reached so many cycles are run-outs")
    _add_table_options(fit)
    fit.set_defaults(action=_fit)


def _add_table_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="a table's decimal mark: . or ,")
    parser.add_argument("--sheet", type=_place, help="a workbook's sheet, by name or by number from 1")


def _count(text: str) -> int:
    if not (text.isdecimal() and len(text) < 5 and 1 <= int(text) <= 1024):
        raise argparse.ArgumentTypeError("give a whole number from 1 to 1024")
    return int(text)


def _place(text: str) -> str | int:
    return int(text) if text.isdecimal() and len(text) < 9 and int(text) else text


def _place_or_none(text: str) -> str | int:
    return text.lower() != "false" and _place(text)


@contextmanager
def _importing() -> Iterator[None]:
    """Modules live to the end, so the garbage collector need not walk them, now or on the way out."""
    if "numpy" in sys.modules:  # Some other program has called main, and the process is its own.
        yield
        return
    from femfatigue.machine import reuse_freed_memory

    reuse_freed_memory()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _run(options: argparse.Namespace) -> None:
    with _importing():
        from femfatigue.files.table import result_table
        from femfatigue.job import execute

    out = options.out or options.case.parent / f"{options.case.stem}-results"
    assessment = execute(
        options.case, out, not options.no_report, options.positions, show_progress=True, converge=options.converge
    )
    print(f"{result_table(assessment)}\n\nResults are in {out}")
    if not options.no_report:
        print(f"Open {out / 'report.html'} in a browser, or run: femfatigue view {_quoted(out)}")


def _study(options: argparse.Namespace) -> None:
    with _importing():
        from femfatigue.studies.running import run_study
        from femfatigue.studies.store import TABLE
        from femfatigue.studies.table import as_text

    out = options.out or options.study.parent / f"{options.study.stem}-results"
    try:
        study = run_study(options.study, out, options.scheduler, options.workers)
    except KeyboardInterrupt:
        print("Finished cases are kept: the same command goes on from here.", file=sys.stderr)
        raise
    count, failed = len(study.rows), sum(bool(row.error) for row in study.rows)
    earlier = f"{study.resumed:,} of {count:,} cases were finished before. " * bool(study.resumed)
    print(f"{as_text(study.parameters, study.rows)}\n\n{earlier}The table and the plots are in {out}")
    if failed:
        raise SolveError(f"{failed:,} of {count:,} cases failed. Each one's error is in its row of {out / TABLE}.")


def _view(options: argparse.Namespace) -> None:
    from femfatigue.files.viewer import view

    view(options.folder)


def _inspect(options: argparse.Namespace) -> None:
    from femfatigue.files.inspection import inspect_file, inspection_text

    facts = inspect_file(options.file, options.decimal, options.sheet)
    print(json.dumps(facts, indent=2) if options.json else inspection_text(facts))


def _fit(options: argparse.Namespace) -> None:
    from femfatigue.case.tests_table import fit_file
    from femfatigue.files.fit_text import fit_text

    given = {key: value for key, value in vars(options).items() if key not in ("action", "table", "json", "plot")}
    tests = fit_file(options.table, given)
    if options.plot:
        from femfatigue.files.fit_plot import draw_fit

        draw_fit(tests, options.plot)
    print(json.dumps(tests.entries(), indent=2) if options.json else fit_text(tests, options.plot))


def _validate(options: argparse.Namespace) -> None:
    from femfatigue.validation.listing import validate

    validate()


def _new(options: argparse.Namespace) -> None:
    from femfatigue.files.template import write_template

    path = write_template(options.folder, options.source)
    advice = "Fill in each TO DO, and run" if options.source else "Run"
    print(f"Wrote {path}. {advice} it with: femfatigue run {_quoted(path)}")


def _quoted(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)

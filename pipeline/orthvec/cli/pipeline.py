"""`run`, the six stage commands, and `status`."""

import shlex
import sys
from pathlib import Path
from typing import Any

import click

from orthvec.runtime.memory import parse_size

out_option = click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The work folder. Default: runs/<corpus>, or else the one last worked in.",
)
_OPTIONS = (
    click.argument("config"),
    click.option(
        "--corpus",
        multiple=True,
        metavar="SOURCE",
        help="A file, folder, glob, URL, wiki such as simplewiki, or - for standard input. "
        "May be repeated. The work folder remembers it.",
    ),
    out_option,
    click.option(
        "--set",
        "assignments",
        multiple=True,
        metavar="KEY=VALUE",
        help="Change a setting for this command, such as factor.rank=50. May be repeated.",
    ),
    click.option(
        "--threads", type=click.IntRange(1, 1024), metavar="N", help="Default: all cores."
    ),
    click.option(
        "--memory",
        metavar="SIZE",
        help="The most memory for all processes, such as 2GB. Default: 60% of what is available.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster."),
    click.option("--name", metavar="NAME", help="Store the output under this name, not CONFIG's."),
    click.option("--force", is_flag=True, help="Replace the work folder's corpus by another."),
)
_CONFIG_HELP = "CONFIG is a preset (w3, w5, best) or a TOML file."


def _command(stage: str | None, summary: str) -> click.Command:
    def perform(assignments: tuple[str, ...], memory: str | None, **options: Any) -> None:
        from orthvec.settings.loading import parse_assignments
        from orthvec.stages.runner import Request, execute

        request = Request(
            command=shlex.join(["orthvec", *sys.argv[1:]]),
            overrides=parse_assignments(assignments),
            memory=None if memory is None else parse_size(memory),
            **options,
        )
        finished = execute(request, stage)
        if finished.table is not None:
            click.echo(f"{finished.table}\n\nReport: {finished.folder / 'report.html'}")

    callback: Any = perform
    for option in reversed(_OPTIONS):
        callback = option(callback)
    return click.command(stage or "run", help=f"{summary}\n\n{_CONFIG_HELP}")(callback)


run = _command(None, "Run every stage that is not up to date, and print the table.")
tokenize = _command("tokenize", "Turn the corpus into a vocabulary and word ids.")
count = _command("count", "Count the word triples and pairs in a window.")
scale = _command("scale", "Turn the counts into the values to factor.")
factor = _command("factor", "Make word vectors by each method.")
evaluate = _command("evaluate", "Score the vectors on the benchmarks.")
report = _command("report", "Write the table and report of the whole folder.")


@click.command()
@out_option
def status(out: Path | None) -> None:
    """Show which stages are done, stale or missing."""
    from orthvec.stages.status import survey
    from orthvec.workspace.choice import existing

    rows = [("config", "stage", "state", "")]
    rows += [(line.config, line.stage, line.state, line.detail) for line in survey(existing(out))]
    widths = [max(len(row[column]) for row in rows) for column in range(3)]
    for row in rows:
        click.echo("  ".join(map(str.ljust, row, [*widths, 0])).rstrip())

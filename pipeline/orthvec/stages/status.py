"""What is done, stale or missing in a work folder, from its manifests alone."""

from collections.abc import Iterator
from dataclasses import dataclass

from orthvec.errors import OrthvecError
from orthvec.runtime.memory import format_size
from orthvec.stages.methods import TOKEN_METHODS
from orthvec.workspace.artifact import Artifact
from orthvec.workspace.folder import Workspace


@dataclass(frozen=True)
class Line:
    config: str
    stage: str
    state: str
    detail: str = ""


def survey(workspace: Workspace) -> Iterator[Line]:
    yield _line("", "tokenize", workspace.tokens())
    for config in workspace.configs():
        methods = workspace.methods(config)
        needs_counts = not methods or any(method not in TOKEN_METHODS for method in methods)
        for artifact in (workspace.counts(config), workspace.scaled(config)):
            if needs_counts or artifact.exists():
                yield _line(config, artifact.stage, artifact)
        for stage, find in (("factor", workspace.model), ("evaluate", workspace.scores)):
            if not methods:
                yield Line(config, stage, "missing")
            for method in methods:
                yield _line(config, f"{stage} {method}", find(config, method))
    page = workspace.root / "report.html"
    yield Line("", "report", "done", str(page)) if page.exists() else Line("", "report", "missing")


def _line(config: str, stage: str, artifact: Artifact) -> Line:
    try:
        state = artifact.state()
        if state != "done":
            return Line(
                config, stage, state, artifact.why_stale() or "" if state == "stale" else ""
            )
        manifest = artifact.verify(contents=False)
    except OrthvecError as error:
        return Line(config, stage, "damaged", str(error))
    detail = f"{manifest.seconds:.1f} s, {format_size(manifest.peak_memory)}"
    if corpus := manifest.details.get("corpus"):
        detail += f", {manifest.details['tokens']:,} tokens of {corpus['name']}"
    return Line(config, stage, state, detail)

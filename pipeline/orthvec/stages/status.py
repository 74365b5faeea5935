"""What is done, stale or missing in a work folder, without reading any of its data."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from orthvec.errors import OrthvecError
from orthvec.runtime.memory import format_size
from orthvec.stages.holding import corpus_change, vanished_source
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
    tokens = _tokens_line(workspace)
    yield tokens
    for line in _later_lines(workspace):
        outdated = tokens.state == "stale" and line.state == "done"
        yield replace(line, state="stale", detail="tokenize is stale") if outdated else line


def _later_lines(workspace: Workspace) -> Iterator[Line]:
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


def _tokens_line(workspace: Workspace) -> Line:
    line = _line("", "tokenize", workspace.tokens())
    if line.state != "done":
        return line
    if change := corpus_change(workspace):
        return replace(line, state="stale", detail=change)
    stored = workspace.tokens().manifest().details
    detail = f"{line.detail}, {stored['tokens']:,} tokens of {stored['corpus']['name']}"
    gone = vanished_source(workspace)
    return replace(line, detail=f"{detail}; {gone} is gone" if gone else detail)


def _line(config: str, stage: str, artifact: Artifact) -> Line:
    try:
        state = artifact.state()
        if state != "done":
            reason = artifact.why_stale() if state == "stale" else None
            return Line(config, stage, state, reason or "")
        manifest = artifact.verify(contents=False)
    except OrthvecError as error:
        return Line(config, stage, "damaged", str(error))
    cost = f"{manifest.seconds:.1f} s, {format_size(manifest.peak_memory)}"
    return Line(config, stage, state, cost)

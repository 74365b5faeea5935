"""Which work folder a command uses."""

from pathlib import Path

from orthvec.errors import UsageError
from orthvec.runtime.progress import note
from orthvec.workspace.folder import PRIVATE, Workspace

RUNS = Path("runs")


def last_worked_in() -> Workspace | None:
    """Return the folder under `runs` that a command held most recently, and say which it is."""
    held = [path for path in RUNS.glob(f"*/{PRIVATE}/holder") if _has_work(path.parents[1])]
    if not held:
        return None
    root = max(held, key=lambda path: path.stat().st_mtime_ns).parents[1]
    note(f"Using {root}, the folder last worked in")
    return Workspace(root)


def existing(out: Path | None) -> Workspace:
    """Return the work folder for a command that only reads."""
    workspace = Workspace(out) if out else last_worked_in()
    if workspace is None or not _has_work(workspace.root):
        raise UsageError(
            f"{out or RUNS} holds no orthvec run. Make one with `orthvec run w5`, or name another "
            "folder with --out."
        )
    return workspace


def _has_work(root: Path) -> bool:
    return Workspace(root).tokens().state() != "missing"

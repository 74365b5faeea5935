"""The cores and memory that one command may use."""

from dataclasses import dataclass
from pathlib import Path

from orthvec.errors import UsageError
from orthvec.runtime import memory
from orthvec.runtime.engine import Engine, LocalEngine
from orthvec.runtime.files import require_disk
from orthvec.runtime.memory import format_size
from orthvec.runtime.progress import note

# Room for compiling a kernel and for the allocators' slack, which no stage counts.
_RESERVE = 130 * memory.MB
_WORTH_ANNOUNCING = 200 * memory.MB


@dataclass(frozen=True)
class Resources:
    """`budget` bounds, in bytes, the memory of all local processes together."""

    threads: int
    budget: int
    engine: Engine

    @classmethod
    def local(cls, threads: int, budget: int | None = None) -> "Resources":
        return cls(threads, budget or memory.default_budget(), LocalEngine(threads))

    def here(self) -> "Resources":
        """Return the same cores and memory without the cluster, for work in many small steps."""
        return Resources.local(self.threads, self.budget)

    def spare(self) -> int:
        """Return the bytes that new arrays and workers may take. Import libraries first."""
        memory.release()
        return self.budget - memory.in_use() - _RESERVE

    def fit_workers(self, each: int, besides: int = 0) -> tuple[Engine, int]:
        """Return an engine with no more workers than fit at `each` bytes, and the room for one.

        `besides` is what the caller itself will hold. The room is less than `each` if not even one
        worker fits. On a cluster, the budget is divided among the workers' threads.
        """
        if self.engine.remote:
            return self.engine, max(each, self.budget // self.engine.workers)
        room = int(0.95 * self.spare()) - besides
        workers = max(1, min(self.engine.workers, room // each))
        return LocalEngine(workers), room // workers

    def require(
        self,
        purpose: str,
        size: int,
        disk: int = 0,
        folder: Path | None = None,
        lower: str = "count.vocabulary or factor.rank",
    ) -> None:
        """Announce that `purpose` takes `size` more bytes of memory, or refuse if it cannot fit."""
        total = self.budget - self.spare() + size
        if total > self.budget:
            raise UsageError(
                f"{purpose} needs about {format_size(total)} of memory, but the budget is "
                f"{format_size(self.budget)}. Raise --memory, or lower --threads, {lower}."
            )
        if folder is not None:
            require_disk(folder, disk, purpose)
        if max(size, disk) >= _WORTH_ANNOUNCING:
            on_disk = f" and {format_size(disk)} of disk" if disk else ""
            note(f"{purpose} will take up to about {format_size(total)} of memory{on_disk}")


def held_here(engine: Engine, each: float) -> int:
    """Return the local memory that an engine takes if each of its workers holds `each` bytes."""
    return 0 if engine.remote else int(each * engine.workers)

"""What an unfinished command has made so far, so that repeating it does not make that again."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from orthvec.errors import OrthvecError
from orthvec.runtime.files import write_json
from orthvec.workspace.manifest import FORMAT_VERSION, read_versioned


class Journal:
    """The stamps of a command's outputs, kept in the file `record` until the command succeeds."""

    def __init__(self, record: Path) -> None:
        self._record = record

    @contextmanager
    def keeping(self, command: str) -> Iterator[None]:
        if self._read().get("command") != command:
            fresh = {"format_version": FORMAT_VERSION, "command": command, "stamps": []}
            write_json(self._record, fresh)
        yield
        self._record.unlink(missing_ok=True)

    def stamps(self) -> list[str]:
        return self._read().get("stamps", [])

    def add(self, stamp: str) -> None:
        if entries := self._read():
            write_json(self._record, entries | {"stamps": [*self.stamps(), stamp]})

    def _read(self) -> dict[str, Any]:
        with suppress(FileNotFoundError, OrthvecError):  # losing it costs only time
            return read_versioned(self._record)
        return {}

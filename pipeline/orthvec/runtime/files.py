"""Files that appear whole or not at all, their digests, and where orthvec's own files lie."""

import errno
import json
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xxhash

from orthvec.errors import OrthvecError, UsageError
from orthvec.runtime.memory import format_size

TEMPORARY_SUFFIX = ".orthvec-tmp"


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a hidden name beside `path` to write to, and rename it to `path` on success."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}{TEMPORARY_SUFFIX}")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(path)
    except OSError as error:
        # numpy reports a short write without an error number.
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) or "written" in str(error):
            raise OrthvecError(
                f"Could not write {path}: the disk is full. Free some space and repeat the "
                "command; finished work is kept."
            ) from error
        raise
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")


def write_json(path: Path, content: Any) -> None:
    """Write JSON atomically. ASCII escapes keep undecodable file names intact."""
    write_text(path, json.dumps(content, indent=2) + "\n")


def read_json(path: Path) -> Any:
    """Read a JSON file that orthvec wrote."""
    try:
        return json.loads(path.read_text(encoding="utf-8"))
    except ValueError as error:
        raise OrthvecError(
            f"{path} is damaged ({error}). Delete it and repeat the command."
        ) from error


def digest(path: Path) -> str:
    """Return a fast checksum of a file. It detects accidents, not forgery."""
    checksum = xxhash.xxh3_64()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            checksum.update(block)
    return checksum.hexdigest()


def require_disk(folder: Path, size: int, purpose: str) -> None:
    """Refuse `purpose` unless the disk that holds `folder` has `size` bytes free."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    free = shutil.disk_usage(existing).free
    if size > free:
        raise UsageError(
            f"{purpose} needs about {format_size(size)} of disk, but {existing} has "
            f"{format_size(free)} free. Free some space, or choose a folder on another disk."
        )


def shipped(name: str) -> Path:
    """Return the path of `configs` or `eval_data`, in a checkout or else in the installed wheel."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "_shipped" / name
    return installed if installed.is_dir() else package.parents[1] / name

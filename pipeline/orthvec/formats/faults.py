"""What can be wrong with a file read as a stream. Each message reads on from the file's name."""

from orthvec.errors import UsageError

MAX_RECORD_BYTES = 64_000_000


class Refused(UsageError):
    """The file's content cannot be read with these settings."""


class NotText(Refused):
    """The file is no corpus at all. Inside a folder it is passed over."""


class Cut(Refused):
    """The file is cut or damaged here. What came before is sound."""

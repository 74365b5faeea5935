"""Settings of the `download` table."""

import datetime
from typing import Any, Literal
from urllib.parse import urlsplit

from pydantic import Field, field_validator

from orthvec.settings.section import Section


class DownloadSettings(Section):
    """Where a corpus given as a wiki's name comes from."""

    source: Literal["content", "legacy"] = Field(
        default="content",
        description="`content` for the Content File Exports, `legacy` for the older dumps.",
    )
    mirror: str = Field(
        default="https://dumps.wikimedia.org",
        description="The address of a site laid out as Wikimedia's dumps site is.",
    )
    date: datetime.date | None = Field(
        default=None,
        description="The export's date, such as 2026-11-01. Unset, the newest finished one.",
    )

    @field_validator("mirror")
    @classmethod
    def _check_mirror(cls, mirror: str) -> str:
        address = urlsplit(mirror)
        if address.scheme not in ("http", "https") or not address.hostname:
            raise ValueError("a mirror's address starts with https:// or http:// and a host")
        return mirror.rstrip("/")

    @field_validator("date", mode="before")
    @classmethod
    def _read_date(cls, date: Any) -> datetime.date | None:
        # TOML reads 20261101 as a number, which pydantic would take for seconds since 1970.
        if date in (None, "latest"):
            return None
        try:
            return datetime.date.fromisoformat(str(date))
        except ValueError:
            raise ValueError("write a date as 2026-11-01 or 20261101, or `latest`") from None

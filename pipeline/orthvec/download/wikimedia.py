"""From a wiki's name to the files of its newest finished export."""

import contextlib
import datetime
import re
from dataclasses import asdict, dataclass, replace
from http import HTTPStatus
from pathlib import Path

from orthvec.download.cache import Entry, Part, cache_folder, writing_cache
from orthvec.download.client import (
    Client,
    Refused,
    Unavailable,
    content_length,
    offline,
    refuse_web_page,
)
from orthvec.download.layouts import LAYOUTS
from orthvec.errors import OrthvecError, UsageError
from orthvec.runtime.files import read_json, require_disk, write_json
from orthvec.runtime.memory import format_size
from orthvec.runtime.progress import note, warn
from orthvec.settings.download import DownloadSettings

__all__ = ["Export", "Part", "announce", "find_export", "is_wiki_name"]

_WIKI_NAME = re.compile(
    r"[a-z][a-z0-9_]{1,40}wik(?:i|tionary|ibooks|inews|iquote|isource|iversity|ivoyage)"
)
_DATE_LINK = re.compile(r"""href=["'](?:[^"']*/)?(\d{4}-\d\d-\d\d|\d{8})/?["']""", re.IGNORECASE)
_DAYS_SEARCHED_WITHOUT_INDEX = 190


@dataclass(frozen=True)
class Export:
    """A finished export of one wiki. `date` is written 2026-11-01; `parts` are in page order."""

    wiki: str
    date: str
    parts: tuple[Part, ...]


def is_wiki_name(text: str) -> bool:
    """Tell whether `text` has the form of a wiki's name, such as simplewiki or dewiktionary."""
    return _WIKI_NAME.fullmatch(text) is not None


def find_export(wiki: str, settings: DownloadSettings, *, whole: bool = True) -> Export:
    """Return the export that `settings` ask for, and tell the user its date and size.

    No part is downloaded. If the site cannot be asked, an export in the cache serves. Unless
    `whole` is false, which means that reading may stop early, the cache must have room for it all.
    """
    if not is_wiki_name(wiki):
        raise UsageError(f"{wiki} is not a wiki's name, such as simplewiki or enwiki.")
    export = _choose(wiki, settings)
    announce(export, whole=whole)
    return export


def _choose(wiki: str, settings: DownloadSettings) -> Export:
    kept = _best_kept(wiki, settings)
    if offline():
        if kept is None:
            wanted = f"The {settings.date} export" if settings.date else "An export"
            raise Unavailable(
                f"{wanted} of {wiki} is not in the cache {cache_folder()}, and ORTHVEC_OFFLINE "
                "forbids downloads. Unset it, or name a local dump."
            )
        return kept
    if kept and settings.date and _is_downloaded(kept):
        return kept
    try:
        export = _search_site(wiki, settings)
    except Unavailable as error:
        if kept is None:
            raise
        warn(f"{error} Meanwhile the cached export of {kept.date} is used.")
        return kept
    export = replace(export, parts=tuple(map(_with_size, export.parts)))
    with writing_cache():
        write_json(_records(wiki, settings) / f"{export.date}.json", asdict(export))
    return export


def _search_site(wiki: str, settings: DownloadSettings) -> Export:
    for date in [settings.date] if settings.date else _dates_on_site(wiki, settings):
        if parts := _list_parts(wiki, date, settings):
            return Export(wiki, date.isoformat(), tuple(parts))
    index = settings.mirror + LAYOUTS[settings.source].index.format(wiki=wiki)
    if settings.date:
        raise Unavailable(
            f"{index} has no finished export dated {settings.date}; only the last few are kept. "
            "Set download.date to a date listed there, or to `latest`."
        )
    other = next(source for source in LAYOUTS if source != settings.source)
    raise Unavailable(
        f"{index} has no finished export of {wiki}. Check the wiki's name, or try "
        f"download.source={other} or another download.mirror."
    )


def _dates_on_site(wiki: str, settings: DownloadSettings) -> list[datetime.date]:
    """Return the dates in the wiki's index, or the usual ones if it has none, newest first."""
    layout = LAYOUTS[settings.source]
    dates = set()
    with contextlib.suppress(Refused):
        page = Client(settings.mirror + layout.index.format(wiki=wiki)).read_text()
        for link in _DATE_LINK.findall(page):
            with contextlib.suppress(ValueError):
                dates.add(datetime.date.fromisoformat(link))
    if dates:
        return sorted(dates, reverse=True)
    today = datetime.datetime.now(datetime.UTC).date()
    recent = (today - datetime.timedelta(days) for days in range(_DAYS_SEARCHED_WITHOUT_INDEX))
    return [date for date in recent if date.day in layout.days_of_month]


def _list_parts(wiki: str, date: datetime.date, settings: DownloadSettings) -> list[Part]:
    """Return the parts of the export of `date`, or none if it is missing or unfinished."""
    layout = LAYOUTS[settings.source]
    folder = settings.mirror + layout.folder.format(wiki=wiki, date=date)
    url = folder + layout.listing
    try:
        text = Client(url).read_text()
    except Refused as error:
        if error.status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
            return []
        raise
    refuse_web_page(url, text.encode())
    try:
        return layout.parse(text, folder)
    except ValueError as error:
        raise Unavailable(
            f"{url} is not a usable list of files: {error}. Try another download.mirror or "
            "download.date."
        ) from error


def _with_size(part: Part) -> Part:
    """Ask the server for a size that the listing does not give. Not every server will say."""
    if part.size is None:
        with contextlib.suppress(Refused):
            return replace(part, size=content_length(Client(part.url).head()) or None)
    return part


def _records(wiki: str, settings: DownloadSettings) -> Path:
    """Return the folder that records which files each export found so far consists of."""
    return cache_folder() / "exports" / wiki / settings.source


def _best_kept(wiki: str, settings: DownloadSettings) -> Export | None:
    """Return the newest export wholly in the cache, or else the newest that is begun."""
    begun = []
    for path in _records(wiki, settings).glob(f"{settings.date or '*'}.json"):
        # A damaged record is as good as none: the next visit to the site replaces it.
        with contextlib.suppress(OrthvecError, KeyError, TypeError, IndexError):
            parts = tuple(Part(**part) for part in read_json(path)["parts"])
            if Entry(parts[0]).held():
                begun.append(Export(wiki, path.stem, parts))
    return max(begun, key=lambda export: (_is_downloaded(export), export.date), default=None)


def _is_downloaded(export: Export) -> bool:
    return all(Entry(part).path.is_file() for part in export.parts)


def announce(export: Export, *, whole: bool) -> None:
    """Show an export's date and size. If the `whole` of it is wanted, require the disk for it."""
    name = f"{export.wiki} export of {export.date}"
    files = f"{len(export.parts)} file{'s' * (len(export.parts) > 1)}"
    sizes = [part.size for part in export.parts if part.size is not None]
    if len(sizes) < len(export.parts):
        note(f"{name}: {files}, of a size that the server does not tell")
        return
    missing = max(0, sum(sizes) - sum(Entry(part).held() for part in export.parts))
    state = f"{format_size(missing)} not yet" if missing else "all"
    note(f"{name}: {format_size(sum(sizes))} in {files}, {state} in the cache {cache_folder()}")
    if whole:
        require_disk(cache_folder(), missing, f"Downloading the {name} into ORTHVEC_CACHE")

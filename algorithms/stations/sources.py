"""The texts of a folder of station files, each with the name that messages give it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from ..errors import InputError
from ..unpacking import is_wanted, members

_ENDINGS = re.compile(r"(?i)(\.(gz|zip|tar|csv|tsv|psv|txt|dat|xlsx))+$")
_YEAR = re.compile(r"[-_ ]+(19|20)\d\d([-_](\d\d|\d{4}))?$")
_GENERIC = re.compile(
    r"(?i)((wind|speed|data|hourly|daily|records?|export|sheet|tabelle|feuil|foglio|hoja|blad)[-_ ]*)+\d?|(19|20)\d\d"
)
_SMALL = 2**23  # bytes
_EXPANSION = 8


@dataclass(frozen=True)
class Source:
    """``label`` is the way to it from the folder. ``name`` is its own, without endings such as .csv.gz.

    ``site`` is the last name on that way that is more than a year or a word such as 'wind'.
    """

    label: str
    name: str
    site: str
    data: bytes | InputError


def files_in(folder: Path) -> list[Path]:
    """Every file below a folder, but for hidden ones and the sidecars of GIS layers."""
    if folder.is_file():
        return [folder]
    if not folder.is_dir():
        raise InputError(f"The folder {folder} does not exist. Give the folder that holds the station files.")
    return sorted(path for path in folder.rglob("*") if path.is_file() and is_wanted(path.relative_to(folder)))


def sources_in(path: Path, folder: Path, content: bytes | None = None) -> Iterator[Source]:
    for member in members(path, content):
        relative = Path(path.name) if path == folder else path.relative_to(folder)
        way = [*relative.parts, *(part for inner in member.inside for part in PurePosixPath(inner).parts)]
        names = [_ENDINGS.sub("", part) for part in way]
        name = names[-2] if member.is_sheet else names[-1]
        sites = [site for part in names if not _GENERIC.fullmatch(site := _YEAR.sub("", part))]
        yield Source(" > ".join([str(relative), *member.inside]), name, sites[-1] if sites else name, member.data)


@dataclass(frozen=True, eq=False)
class Parcel:
    """A task's input: a small file as it is stored, or one text out of a large file. It needs no access to the disk.

    ``share`` is the part of a file that it counts for in the progress.
    """

    path: Path
    folder: Path
    content: bytes | Source
    share: float = 1.0

    @property
    def size(self) -> int:
        """Roughly its bytes of text."""
        if isinstance(self.content, Source):
            return len(self.content.data) if isinstance(self.content.data, bytes) else 0
        return len(self.content) * (_EXPANSION if self.content[:2] in (b"PK", b"\x1f\x8b") else 1)

    def sources(self) -> Iterator[Source]:
        if isinstance(self.content, Source):
            return iter([self.content])
        return sources_in(self.path, self.folder, self.content)


def parcels(files: Sequence[Path], folder: Path) -> Iterator[Parcel]:
    for path in files:
        try:
            content = path.read_bytes() if path.stat().st_size <= _SMALL else None
        except OSError:  # which sources_in explains
            content = None
        if content is not None:
            yield Parcel(path, folder, content)
        else:  # one zip may be the whole download
            for number, source in enumerate(sources_in(path, folder)):
                yield Parcel(path, folder, source, 1 / (number + 1) / (number + 2))

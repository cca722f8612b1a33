"""What the readers of zip and tar archives yield."""

from typing import NamedTuple

from pmwed_slp._files.streams import Chunks


class Entry(NamedTuple):
    path: list[str]  # its folders, and then its name
    size: int
    stored: Chunks | None  # None for a link


def parts_of(path: str) -> list[str]:
    return [part for part in path.replace("\\", "/").split("/") if part not in ("", ".", "..")]

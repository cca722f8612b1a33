"""From headers to ids that are unique among the records opened together."""

from collections import Counter
from collections.abc import Sequence


def header_of(name: str) -> bytes:
    """Return a name as a header, which is one line."""
    return name.encode("utf-8", "backslashreplace").replace(b"\n", b" ").replace(b"\r", b" ")


def names_of(headers: bytes) -> list[str]:
    """Return the first word of each line."""
    words = [(line.split(None, 1) or [b""])[0] for line in headers.split(b"\n")[:-1]]
    if headers.isascii():
        return list(map(bytes.decode, words))
    from pmwed_slp._files.text import decoded

    return list(map(decoded, words))


def unique_ids(names: list[str], samples: Sequence[str]) -> list[str]:
    if len(set(names)) == len(names):
        return names
    counts = Counter(names)
    taken = {name for name, count in counts.items() if count == 1}
    repeats: Counter[str] = Counter()
    ids = []
    for name, sample in zip(names, samples, strict=True):
        if counts[name] > 1:
            stem = f"{sample}#{name}"
            while True:  # another record may be named like the id that is next in turn
                repeats[stem] += 1
                name = stem if repeats[stem] == 1 else f"{stem}#{repeats[stem]}"
                if name not in taken:
                    break
            taken.add(name)
        ids.append(name)
    return ids

"""Every file under a folder, as `grep -r` finds them."""

import os
from collections.abc import Callable, Iterator

from pmwed_slp._errors import Error
from pmwed_slp._files.streams import unreadable


def files_under(path: str, on_error: Callable[[Error], None]) -> Iterator[str]:
    """Yield a path itself, or a folder's regular files. Links in it are passed over.

    The order is that of a build: by name, and a folder's own files before its folders.
    """
    waiting = [(path != "-" and os.path.isdir(path), path)]
    while waiting:
        is_folder, path = waiting.pop()
        if not is_folder:
            yield path
            continue
        try:
            with os.scandir(path) as entries:
                inside = [
                    (entry.is_dir(follow_symlinks=False), entry.path)
                    for entry in entries
                    if entry.is_dir(follow_symlinks=False) or entry.is_file(follow_symlinks=False)
                ]
        except OSError as error:
            on_error(unreadable(path, error))
        else:
            waiting += sorted(inside, reverse=True)

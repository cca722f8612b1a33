"""Complete search under weighted edit distance in grammar-compressed text."""

import importlib
from typing import TYPE_CHECKING, Any

from pmwed_slp._errors import Error
from pmwed_slp._version import __version__

if TYPE_CHECKING:
    from pmwed_slp._costs import Costs
    from pmwed_slp._costs.profile import Profile
    from pmwed_slp._index.files import (
        append,
        build,
        check,
        load,
        prepare,
        read_motifs,
        read_patterns,
        search,
    )
    from pmwed_slp._index.hits import Hit, Hits
    from pmwed_slp._index.index import Index
    from pmwed_slp._index.tables import Table
    from pmwed_slp._primitives.fragment import Fragment

__all__ = [
    "Costs",
    "Error",
    "Fragment",
    "Hit",
    "Hits",
    "Index",
    "Profile",
    "Table",
    "__version__",
    "append",
    "build",
    "check",
    "load",
    "prepare",
    "read_motifs",
    "read_patterns",
    "search",
]

# Each name is imported on first use, so that a command imports only what it needs. These are the
# classes; the functions are in _index.files.
_HOMES = {
    "Costs": "_costs",
    "Fragment": "_primitives.fragment",
    "Hit": "_index.hits",
    "Hits": "_index.hits",
    "Index": "_index.index",
    "Table": "_index.tables",
    "Profile": "_costs.profile",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = importlib.import_module(f"{__name__}.{_HOMES.get(name, '_index.files')}")
    globals()[name] = getattr(home, name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__

"""Opening the indexes of a command, with a hint where preparing them would have paid."""

import sys
from collections.abc import Sequence

import click

from pmwed_slp._cli.messages import say
from pmwed_slp._collection.collection import Collection, load_each

_WORTH_A_HINT = 1.0  # seconds


def loaded(paths: Sequence[str]) -> list[Collection]:
    indexes = list(load_each(paths, say))
    if len(indexes) == 1:

        def once_finished() -> None:  # only then is it known which tables were derived
            if sys.exception() is None:
                _hint(paths, indexes)

        click.get_current_context().call_on_close(once_finished)
    else:
        _hint(paths, indexes)
    return indexes


def _hint(paths: Sequence[str], indexes: Sequence[Collection]) -> None:
    if (seconds := sum(index.seconds_to_save() for index in indexes)) > _WORTH_A_HINT:
        import shlex

        names = shlex.quote(paths[0]) if len(paths) == 1 else "INDEX..."
        say(f"`pmwed-slp prepare {names}` would have saved about {seconds:.1f} s of this run")

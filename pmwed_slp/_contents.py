"""What the readers hand to the builder: letters, or the rules of a foreign grammar."""

from typing import NamedTuple

from pmwed_slp._arrays import Bytes, Ints, Strings

MAX_LENGTH = 10**18


class Letters(NamedTuple):
    """Folded letters of consecutive records.

    A record closes at each offset in `ends`; an empty one repeats the offset. Letters after the
    last of them belong to a record that the next batch continues.
    """

    letters: Bytes
    ends: Ints


class Rules(NamedTuple):
    """A straight-line program that has been checked: no cycles, no length above MAX_LENGTH.

    Rule r is the items from first_item[r] up to first_item[r + 1]. Item i is counts[i] >= 0 copies
    of the earlier rule items[i] or, if that is negative, of the folded literal ~items[i].
    """

    first_item: Ints
    items: Ints
    counts: Ints
    literals: Strings
    records: Ints  # the rule of each record

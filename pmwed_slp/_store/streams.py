"""The byte streams in which a grammar is stored, and the tokens and numbers in them."""

from typing import NamedTuple

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._jit.decorators import inline_step, step

TOKEN_STREAMS = 7  # by how many symbols are predicted, since their statistics differ
NAMES = (
    *(f"tokens{number}" for number in range(TOKEN_STREAMS)),
    *("numbers", "distances", "lengths", "equal", "different", "letters", "bases"),
)
NUMBERS, DISTANCES, LENGTHS, EQUAL, DIFFERENT, LETTERS, BASES = range(TOKEN_STREAMS, len(NAMES))

RANKS = 128  # a token below this copies the symbol of that rank among the predicted ones
DISTANT_COPY = 128
NO_LETTERS = 129  # an empty record
NEW_RUN = 134
NEW_LEAF = 136  # plus IS_PACKED and IS_CHANGED
NEW_BLOCK = 144  # plus twice the arity, or plus 0 if NUMBERS has that
IS_SHARED = 1  # added to the token of a new symbol that is to be predicted
IS_PACKED, IS_CHANGED = 2, 4
MOST_IN_TOKEN = 55
LONGEST_CHANGED_LEAF = 512
# A changed leaf mostly ends where one of the reference does. Up to this, its stated length counts
# those leaves. Above, it is the length plus this.
MOST_SPANNED = 7


class Malformed(Exception):
    """The streams describe no grammar. The argument says why."""


class Streams(NamedTuple):
    """Stream s is read or written at data[at[s]], and ends before data[end[s]]."""

    data: Bytes
    at: Ints
    end: Ints


@inline_step
def put(streams: Streams, stream: int, byte: int) -> None:
    streams.data[streams.at[stream]] = byte
    streams.at[stream] += 1


@step
def put_number(streams: Streams, stream: int, number: int) -> None:
    while number > 127:
        put(streams, stream, number & 127 | 128)
        number >>= 7
    put(streams, stream, number)


@inline_step
def take_span(streams: Streams, stream: int, size: int) -> int:
    """Return where the next bytes begin, and pass them."""
    start = streams.at[stream]
    if size > streams.end[stream] - start:
        raise Malformed("a column of its grammar ends early")
    streams.at[stream] = start + size
    return start


@inline_step
def take(streams: Streams, stream: int) -> int:
    return streams.data[take_span(streams, stream, 1)] + 0


@step
def take_number(streams: Streams, stream: int) -> int:
    number = 0
    for shift in range(0, 63, 7):
        byte = take(streams, stream)
        number |= (byte & 127) << shift
        if byte < 128:
            return number
    raise Malformed("a number in its grammar overflows")

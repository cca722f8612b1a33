"""The byte streams in which a grammar is stored, and the tokens and numbers in them."""

from typing import NamedTuple

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._jit.decorators import inline_step, step

TOKEN_STREAMS = 6  # one per level, since their statistics differ; the last serves all above
NAMES = (
    *(f"tokens{level}" for level in range(TOKEN_STREAMS)),
    *("numbers", "distances", "lengths", "gaps", "changes", "letters", "bases"),
)
NUMBERS, DISTANCES, LENGTHS, GAPS, CHANGES, LETTERS, BASES = range(TOKEN_STREAMS, len(NAMES))

# A token below RANKS copies the symbol of that rank among the predicted ones. The kinds of token
# differ in their top two bits, which LZMA takes as context.
RANKS = 128
DISTANT_COPY, NEW_RUN = 128, 129
NEW_BLOCK = 192  # plus the arity, or plus 0 if NUMBERS has that
PLAIN_LEAF, PACKED_LEAF, CHANGED_LEAF = 192, 193, 194  # the last plus the number of changes
MOST_IN_TOKEN = 60


class Malformed(Exception):
    """The streams describe no grammar. The argument says why."""


class Streams(NamedTuple):
    """Stream s is read or written at data[at[s]], and ends before data[end[s]]."""

    data: Bytes
    at: Ints
    end: Ints


@inline_step
def token_stream(level: int) -> int:
    return min(level, TOKEN_STREAMS - 1)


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


@step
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

"""A hash table of the q-grams of the contexts, in which exact seeds are looked up."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._jit.decorators import inline_step, kernel
from pmwed_slp._jit.words import load_word, mix
from pmwed_slp._search.corpus.contexts import Contexts

GRAM_SIZES = (8, 4)
_DENSE_UP_TO = 1 << 25  # letters; a longer text lists every fourth position, to save memory
_MOST_LETTERS = 1 << 33


class Grams(NamedTuple):
    """Bucket b lists positions[first[b] : first[b + 1]], each divided by the stride."""

    size: int
    stride: int
    first: Ints  # int32
    positions: Ints  # int32

    @classmethod
    def of(cls, contexts: Contexts, size: int) -> "Grams":
        stride = stride_for(contexts)
        count = -(-contexts.size // stride)
        first = np.zeros((1 << min(count.bit_length(), 18)) + 2, np.int32)
        grams = cls(size, stride, first, np.empty(count, np.int32))
        _fill(contexts.text, grams)
        return grams


def stride_for(contexts: Contexts) -> int:
    return 1 if contexts.size <= _DENSE_UP_TO else 4


def shortest_seed(contexts: Contexts, gram_size: int) -> float:
    return gram_size + stride_for(contexts) - 1 if contexts.size < _MOST_LETTERS - 4 else np.inf


@inline_step
def bucket_of(grams: Grams, letters: Bytes, at: int) -> int:
    return mix(0, load_word(letters, at) << 8 * (8 - grams.size)) & (len(grams.first) - 3)


@kernel
def _fill(text: Bytes, grams: Grams) -> None:
    first = grams.first
    for number in range(len(grams.positions)):
        first[bucket_of(grams, text, number * grams.stride) + 2] += 1
    for bucket in range(2, len(first)):
        first[bucket] += first[bucket - 1]
    for number in range(len(grams.positions)):
        bucket = bucket_of(grams, text, number * grams.stride) + 1
        grams.positions[first[bucket]] = number
        first[bucket] += 1

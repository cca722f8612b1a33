"""From the options of `search` and `variants` to an index, patterns and search options."""

import itertools
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, cast

import click

from pmwed_slp._alphabets import PROTEIN, Alphabet
from pmwed_slp._cli.files import STANDARD, check_text_output
from pmwed_slp._cli.loading import loaded
from pmwed_slp._cli.messages import Advance, progress, say
from pmwed_slp._collection.collection import Collection, Searchable, load
from pmwed_slp._costs import Costs
from pmwed_slp._costs.end_weights import EndWeights
from pmwed_slp._errors import FileError, LimitError, UsageError
from pmwed_slp._readers.patterns.oligos import clean_patterns
from pmwed_slp._search.listing.batch import Batch
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._store.recognition import MAGIC, is_index
from pmwed_slp._streaming import Needs

_LONGEST_WEIGHTED = 1 << 20
_LONGEST_PEPTIDE_LIKE_DNA = 11
_COUNTED_AT_ONCE = 1 << 13  # patterns; they repay any table, and the bar still moves
_SMALL_FILES = 1 << 24  # bytes
_GRAMMAR_NAME = re.compile(r"\.slp(\.(gz|bgz|bz2|xz|zst))?$", re.IGNORECASE)


class Request(NamedTuple):
    searched: Searchable
    patterns: list[Pattern]
    options: Options


def open_request(
    outputs: Iterable[str],
    *,
    indexes: Sequence[str],
    texts: Sequence[str],
    file: str | None,
    k: str,
    strand: str,
    engine: str,
    explain: bool,
    alphabet: Alphabet | None,
    drop_gaps: bool,
    threads: int | None,
    report: str = "loci",
    best: bool = False,
    scheduler: str | None = None,
    with_matches: bool = True,
    patterns_for: Callable[[Searchable, EndWeights], list[Pattern]] | None = None,
    needs_k: bool = True,
    motifs: str | None = None,
    p_value: str | None = None,
    three_prime: str | None = None,
    five_prime: str | None = None,
    pam: str | None = None,
    pam_side: str | None = None,
    circular: bool = False,
    overhang: str | None = None,
    in_place: Needs | None = None,
    **prices: str | None,
) -> Request:
    """Make the quick checks first, and then read the files."""
    if patterns_for is None and [texts or None, file, motifs].count(None) != 2:
        raise UsageError("give the patterns either with -p PATTERN, -f FILE or --motifs FILE")
    if p_value is not None and motifs is None:
        raise UsageError("--p-value goes with --motifs; for other patterns, use -k")
    if p_value is not None and _was_given("k"):
        raise UsageError("--p-value sets each motif's k, so leave out -k")
    inputs = [*indexes, file, motifs, prices["costs"], prices["scores"]]
    if inputs.count(STANDARD) > 1:
        raise UsageError("standard input can be read only once; give `-` for one file at most")
    ends = EndWeights(three_prime, five_prime, pam, pam_side)
    if motifs is not None:
        from pmwed_slp._cli.motifs import check_gaps_only, motif_patterns, motif_prices, probability

        chance = None if p_value is None else probability(p_value)
        check_gaps_only(costs := _costs(**motif_prices(prices)))
    else:
        costs = _costs(**prices)
    options = Options(k, costs, strand, report, best, engine, threads, circular, overhang)
    for output in outputs:
        check_text_output(output, inputs)
    for name in indexes[1:]:
        if texts and name.isalpha() and name.isupper() and not os.path.exists(name):
            raise FileError(f"there is no file {name}. If it is a pattern, put -p before it")

    def patterns_in(index: Searchable) -> list[Pattern]:
        if not index.alphabet.is_nucleic and (pam or motifs) is not None:
            raise UsageError(
                f"{'--pam' if pam else '--motifs'} applies only to dna, and this text is "
                f"{index.alphabet}; leave it out, or build with --alphabet dna"
            )
        if patterns_for is not None:
            return patterns_for(index, ends)
        if motifs is not None:
            is_exact = needs_k or not len(index.records)  # a file has none before it is read
            given = motif_patterns(index, options, motifs, ends, chance, is_exact, explain)
        else:
            given = weighted(_patterns(index, texts, file), ends)
        return [Pattern.of(*named, index.alphabet) for named in given.items()]

    index: Searchable
    # A grammar may be longer than any block. An index spares a long motif its exact k.
    needs_index = scheduler or (p_value and _are_small(indexes)) or _GRAMMAR_NAME.search(file or "")
    if in_place and not needs_index and not any(map(_holds_index, indexes)):
        from pmwed_slp._cli.in_place import search_in_place

        needs = in_place._replace(reasons=explain)
        found, patterns = search_in_place(
            indexes, alphabet, drop_gaps, file or motifs, patterns_in, options, needs
        )
        return Request(cast(Searchable, found), patterns, options)  # asked only what it `needs`
    if scheduler is None:
        index = _open(indexes, alphabet, drop_gaps, threads, explain)
    else:
        from pmwed_slp._cli.cluster import open_shards

        index = open_shards(scheduler, indexes, alphabet, drop_gaps, with_matches)
    patterns = patterns_in(index)
    if explain:
        for reason in index.explain(patterns, options):
            say(reason)
    return Request(index, patterns, options)


def batches(request: Request, advance: Advance) -> Iterator[Batch]:
    """Start the search, so that a refusal comes before any output, and return its rows."""

    def followed() -> Iterator[Batch]:
        total = len(request.patterns)
        for batch in request.searched.rows(request.patterns, request.options):
            advance(batch.pattern, total if total > 1 else None)
            yield batch

    rows = followed()
    return itertools.chain(list(itertools.islice(rows, 1)), rows)


def _was_given(option: str) -> bool:
    source = click.get_current_context().get_parameter_source(option)
    return source is not click.core.ParameterSource.DEFAULT


def counted(request: Request, advance: Advance) -> list[int]:
    counts, named = list[int](), iter(request.patterns)
    while some := list(itertools.islice(named, _COUNTED_AT_ONCE)):
        advance(len(counts), len(request.patterns) if counts else None)
        counts += request.searched.counts(some, request.options)
    return counts


def _costs(
    costs: str | None, scores: str | None, gap: str | None, **prices: str | None
) -> Costs | None:
    given = {name: price for name, price in prices.items() if price is not None}
    if scores is not None:
        for name in [*given, *["costs"] * (costs is not None)]:
            raise UsageError(f"--scores sets every cost, so leave out --{name}")
        if gap is None:
            raise UsageError("--scores needs a gap penalty, such as --gap 4 for BLOSUM62")
        return Costs.from_scores(scores, gap)
    if gap is not None:
        raise UsageError("--gap goes with --scores; without a score matrix, use --indel")
    if (indel := given.pop("indel", None)) is not None:
        given = {"insertion": indel, "deletion": indel} | given
    keywords: dict[str, Any] = given
    return Costs(**keywords) if costs is None else Costs.read(costs, **keywords)


def _open(
    names: Sequence[str],
    alphabet: Alphabet | None,
    drop_gaps: bool,
    threads: int | None,
    explain: bool,
) -> Collection:
    """Load the indexes and compress the sequence files, keeping the records in the given order."""
    held = list(filter(_holds_index, dict.fromkeys(names)))
    files = [name for name in held if name != STANDARD]
    opened = dict(zip(files, loaded(files), strict=True))
    stored = {name: _from_standard_input() if name == STANDARD else opened[name] for name in held}
    for name, index in stored.items():
        alphabet = alphabet or index.alphabet
        if index.alphabet != alphabet:
            raise UsageError(
                f"the alphabet of {name} is {index.alphabet}, so it cannot be searched as "
                f"{alphabet}; search it on its own, or build it again with --alphabet {alphabet}"
            )
    if drop_gaps and stored.keys() == set(names):
        raise UsageError("an index keeps its gaps; give --drop-gaps to `pmwed-slp build`")
    parts: list[Collection] = []
    for is_stored, group in itertools.groupby(names, stored.__contains__):
        if is_stored:
            parts += (stored[name] for name in group)
            continue
        from pmwed_slp._collection.building import build_collection

        if explain:
            say("chose to compress the sequence files first, since this request needs an index")
        with progress("compressing") as advance:
            parts.append(
                build_collection(list(group), alphabet, None, drop_gaps, threads, say, advance)
            )
    return parts[0] if len(parts) == 1 else Collection.merged(parts)


def _are_small(names: Sequence[str]) -> bool:
    return all(map(os.path.isfile, names)) and sum(map(os.path.getsize, names)) < _SMALL_FILES


def _holds_index(name: str) -> bool:
    if name != STANDARD:
        return is_index(name)
    stdin: Any = sys.stdin
    return stdin is not None and stdin.buffer.peek(1).startswith(MAGIC[:2])


def _from_standard_input() -> Collection:
    import shutil
    import tempfile

    # Looking at standard input has taken its first bytes, so it cannot be opened anew.
    with tempfile.NamedTemporaryFile(prefix="stdin-", suffix=".pmw") as copy:
        shutil.copyfileobj(sys.stdin.buffer, copy)
        copy.flush()
        return load(copy.name)


def weighted(patterns: dict[str, Any], ends: EndWeights) -> dict[str, Any]:
    if not ends:
        return patterns
    for name, pattern in patterns.items():
        if not (length := len(pattern)):
            raise UsageError(f"the pattern {name!r} is empty; give it at least one letter")
        if length > _LONGEST_WEIGHTED:
            raise LimitError(
                f"the pattern {name[:40]!r} has {length:,} letters, and costs by position serve at "
                f"most {_LONGEST_WEIGHTED:,}; leave out --three-prime, --five-prime and --pam"
            )
    return {name: ends.profile(bytes(pattern)) for name, pattern in patterns.items()}


def _patterns(index: Searchable, texts: Sequence[str], file: str | None) -> dict[str, Any]:
    if file is not None and _GRAMMAR_NAME.search(file):
        from pmwed_slp._readers.grammars.slp import read_slp

        _, rules, names = read_slp(file, index.alphabet)
        return dict(zip(names, Collection.empty(index.alphabet).fragments(rules), strict=True))
    if file is None:
        patterns = clean_patterns(texts, index.alphabet, say)
    else:
        from pmwed_slp._readers.patterns.reader import read_patterns

        patterns = read_patterns(file, index.alphabet, say)
    if not all(letters.isascii() for letters in patterns.values()):
        say("a pattern is not ASCII: positions and edits count bytes of UTF-8, not characters")
    if index.alphabet is PROTEIN and all(
        len(letters) > _LONGEST_PEPTIDE_LIKE_DNA and not letters.strip(b"ACGT")
        for letters in patterns.values()
    ):
        say(
            "the patterns look like DNA, but the text is protein, and nothing is translated; "
            "if the text is DNA, give or build it with --alphabet dna"
        )
    return patterns

"""Every measured constant of planning. `python -m tools.calibrate` measures them again.

Times are in nanoseconds on one thread, each per the thing that its comment names. A plan is chosen
by their ratios, so they hold roughly on any processor.
"""

from typing import NamedTuple


class Measured(NamedTuple):
    # The filters of scan and seeds
    scan_cell: float = 0.008  # letter of the contexts and live row of a piece
    scan_piece: float = 3_000  # piece that is set up for a scan
    seed: float = 100  # exact seed that is chosen
    seed_position: float = 8  # position that is listed for an exact seed
    part: float = 300  # part of a piece whose neighbours are listed
    trie_word: float = 9  # word that the walk for neighbours passes
    neighbour: float = 15  # neighbour that is looked up
    neighbour_position: float = 55  # position that is listed for a neighbour
    anchored_position: float = 20  # the same, where an anchor rules most of them out
    second_filter: float = 30_000  # call of a filter for the jobs that another has declined
    table: float = 2e6  # table of grams, however small
    table_position: float = 9  # position that is filed in it
    # Verify
    candidate: float = 150  # match of a piece that is moved to its places
    site: float = 500  # site that is settled, and as much again to set up its Verify
    site_letter: float = 1  # letter of a site with a lone hit, whose rows are skipped
    rejected_cell: float = 0.7  # cell of the band, in unrelated text
    hurdle_vector: float = 12  # edit and 64 diagonals, to reject text for a long pattern
    filled_cell: float = 5  # cell of a band in which hits crowd
    worst_lone_cell: float = 1  # cell of the band of a lone hit, if no row can be skipped
    worst_crowded_cell: float = 8  # cell of a band in which hits crowd, at worst
    verify_call: float = 300_000  # call for a long pattern, however few the sites
    filtered_letter: float = 40  # letter of a very long pattern, through a filter and Verify
    # pillar
    pillar_set_up: float = 800_000  # pattern and strand
    parsed_letter: float = 15  # letter of a pattern that is not yet a grammar
    ipm: float = 2_500  # query for the exact occurrences of one fragment in another
    pillar_range: float = 60_000  # range of starts that takes more than such queries
    pillar_range_edits: float = 5_000  # such a range and squared edit
    # sweep
    sweep_set_up: float = 600_000  # pattern and strand
    sweep_letter: float = 20  # letter of the pattern
    matrix_cell: float = 0.5  # letter of the pattern and pair of offsets in a matrix
    lcp: float = 4  # query for a common prefix, in finding a guide
    sweep_column: float = 60  # column that is crossed without a matrix
    sweep_cell: float = 1.4  # cell of such a column
    # Files that are searched as they are read
    repeated_letter: float = 2  # letter that is compressed
    distinct_letter: float = 40  # letter that repeats nothing: the rest, and laying it out
    searched_letter: float = 15  # such a letter that is then searched, at most
    excerpt: float = 3_000  # excerpt that a sieve keeps
    kept_letter: float = 0.5  # letter that is copied into an excerpt
    transposed_letter: float = 0.12  # letter that is laid out in lanes
    sieve_cell: float = 0.015  # letter and live row of a piece; between AVX2 and AVX-512
    word_letter: float = 0.2  # letter that the sieve of words reads
    word_entry: float = 15  # entry of that sieve that is checked
    second_sieve: float = 0.05  # letter of the section, however few a second sieve reads
    # Ratios, without a unit
    growth_with_width: float = 0.8  # the contexts' size grows as this power of their width
    stopped_by_next_slots: float = 0.98  # the share of a short seed's chance matches
    chance_overestimate: float = 8  # Chernoff's bound over the true chance, for DNA with edits
    distinct_alignments: float = 0.6  # the share of those with a gap that give a word of their own


MEASURED = Measured()

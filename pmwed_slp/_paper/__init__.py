"""The algorithm of "Pattern Matching under Weighted Edit Distance", on PILLAR operations alone.

Here `edits` is the paper's k: the most edits in a hit, free substitutions included.
docs/algorithms.md maps the results.
"""

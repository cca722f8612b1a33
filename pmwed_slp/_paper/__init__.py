"""The algorithm of "Pattern Matching under Weighted Edit Distance", on PILLAR operations alone.

Here `edits` is the paper's k: the most paid edits in a hit. docs/algorithms.md maps the results.
"""

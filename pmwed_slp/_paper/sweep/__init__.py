"""The paper's Õ(nk) algorithm. docs/algorithms.md maps its results to these modules.

The starts are cut into *fragments*. Each is rejected, or gets a *guide*: a unit-cost alignment of
the pattern. Where the guide matches, the text is a copy of the pattern, so matrices that were
prepared for the pattern against itself carry the distances across. The rest is crossed directly.
"""

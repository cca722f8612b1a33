"""Sequence files as a stream of folded letters, with a table of their records."""

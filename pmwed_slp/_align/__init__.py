"""Weighted alignment of a pattern with one window of plain letters: Verify, and CIGARs."""

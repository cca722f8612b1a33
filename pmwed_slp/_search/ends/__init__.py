"""Searches in which the ends of records count: circular records, and overhang."""

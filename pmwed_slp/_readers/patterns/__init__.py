"""Patterns as people write them: FASTA, lists, sheets and primer schemes."""

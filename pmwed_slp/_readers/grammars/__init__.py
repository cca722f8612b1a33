"""Grammars that other programs wrote: .slp text and RePair files."""

"""The files that users bring: sequences, grammars, patterns and costs."""

"""Almost periodic patterns: tiles, marking, and Bleach-Commit dynamic puzzle matching."""

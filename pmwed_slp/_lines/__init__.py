"""The lines of a text that hold a near match of a pattern, with costs on Unicode characters."""

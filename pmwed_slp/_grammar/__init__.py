"""The run-length grammar: its arrays, its parse, and new strings made from old ones."""

"""The run-length grammar: its arrays, its parse and pruning, and new strings made from old ones."""

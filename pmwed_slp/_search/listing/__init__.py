"""From hits in the grammar's nodes to counts, ranges and rows in output order."""

"""The PILLAR operations on the grammar."""

"""The operations of the PILLAR model on a grammar, and `Fragment`, their public handle."""

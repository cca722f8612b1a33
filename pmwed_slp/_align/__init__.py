"""Alignment under weights: costs, the band, Monge matrices and ferns."""

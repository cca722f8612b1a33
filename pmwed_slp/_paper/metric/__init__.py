"""The paper's algorithm for integer metrics. It differs from the general one in three things.

Matrices are held by their cores (`cores`, `products`). Slices are made of boxes that are solved
once (`parsing`, `boxes`), on which ferns take Õ(Wk^2) time (`ferns`). And most shifts of an almost
periodic pattern need only short runs of plain tiles (`marking`).
"""

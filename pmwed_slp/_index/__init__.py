"""The public `Index` and `Hits`: thin fronts for a collection and its rows."""

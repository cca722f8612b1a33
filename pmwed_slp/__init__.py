"""Complete search under weighted edit distance in grammar-compressed text."""

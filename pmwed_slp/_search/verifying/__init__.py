"""From a filter's candidates to sites in the grammar, and from sites to exact hits."""

"""Which engine serves a query, and why. A choice changes the time, never the hits."""

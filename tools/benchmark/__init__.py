"""pmwed-slp and its peers on the same work in one run. Each suite is a module with `run`."""

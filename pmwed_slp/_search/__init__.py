"""From a pattern to rows: `run` takes each query through planning, engines, verifying, listing."""

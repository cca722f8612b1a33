"""Another name for `monitoring`."""

from pmwed_slp._jit.monitoring import before_first_compilation, working_time

__all__ = ["before_first_compilation", "working_time"]

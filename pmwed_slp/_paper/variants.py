"""Another name for `_jit.variants`."""

from pmwed_slp._jit.variants import usual, variant, varying

__all__ = ["usual", "variant", "varying"]

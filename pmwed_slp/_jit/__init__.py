"""Everything that knows numba's insides: the decorators, their cache, and LLVM intrinsics."""

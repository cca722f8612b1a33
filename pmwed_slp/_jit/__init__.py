"""Everything that knows numba's and LLVM's insides. numba compiles kernels, but does not run them.

`decorators` only registers functions. On a kernel's first call, `cache` gives its object code and
`linking` loads it. Only on a miss are `compiler` and `entry_point` imported, and numba with them.
`ahead` compiles kernels before they are called. If these do not fit the installed numba, `fallback`
has numba run the kernels, through its public interface alone.
"""

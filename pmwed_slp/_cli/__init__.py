"""The command line, one module per command.

Commands import the rest of the package only when they run, so `--help` starts without NumPy, and
`info` without LLVM.
"""

from pmwed_slp._cli.process import main

__all__ = ["main"]

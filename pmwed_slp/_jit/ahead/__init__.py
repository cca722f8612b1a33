"""Compiling kernels before they are called, in other processes. No key covers this code."""

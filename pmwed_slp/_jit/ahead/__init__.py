"""Compiling kernels before they are called, in other processes. Cache keys ignore this code."""

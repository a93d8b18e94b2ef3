"""Compiling kernels in other processes, before they are needed."""

"""The dual-bound branch and bound, on numba kernels. docs/method.md derives each formula."""

"""The toolkit for writing numba kernels. It knows nothing of any solver."""

"""`verify`: plain NumPy, with no code and no assumption shared with the solvers."""

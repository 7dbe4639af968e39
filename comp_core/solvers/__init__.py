"""`solve` and its methods."""

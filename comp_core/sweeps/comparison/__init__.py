"""Anyone's methods against the optimum, over a data set. It runs as a sweep does."""

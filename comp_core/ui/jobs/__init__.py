"""Background solves, and the server's queue for them."""

"""The pieces of the Paper page."""

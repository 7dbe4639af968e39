"""The parts of the Inside the search page."""

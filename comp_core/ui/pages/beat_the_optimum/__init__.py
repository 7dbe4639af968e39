"""The parts of the Beat the optimum page."""

"""Methods compared over many draws: the plans, their executors, their CSV files and their statistics."""

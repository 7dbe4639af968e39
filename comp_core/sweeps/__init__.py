"""Methods compared over many draws: the plan, its executors, its CSV file and its statistics."""

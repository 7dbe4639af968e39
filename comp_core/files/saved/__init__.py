"""The scenario and run formats."""

"""Lessons as TOML files: the built-in ones, and a lecturer's own. They are data, and never code."""

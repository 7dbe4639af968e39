"""Networks on a map, and the channel models that turn them into problems."""

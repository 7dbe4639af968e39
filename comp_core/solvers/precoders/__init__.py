"""The textbook linear precoders: directions from a formula, then a rule for links and powers."""

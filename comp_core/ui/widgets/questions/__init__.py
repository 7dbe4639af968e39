"""Panels that answer a question by solving the network again and again."""

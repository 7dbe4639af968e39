"""The baseline of Dai and Yu (2014). docs/paper.md states the method and each adaptation."""

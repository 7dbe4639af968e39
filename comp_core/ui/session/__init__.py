"""What a tab remembers, and the link that shares it."""

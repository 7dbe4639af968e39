"""Small networks that each show one thing."""

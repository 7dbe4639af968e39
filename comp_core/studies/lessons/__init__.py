"""Small networks that each show one thing. The lessons themselves are files: see files/lessons/."""

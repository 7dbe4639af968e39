"""What a problem, a design and a result are, and the audit that every design passes."""

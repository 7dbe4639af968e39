"""Power control: one antenna and one station per user. docs/power-control.md has the proofs."""

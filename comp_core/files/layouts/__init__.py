"""Tables of places (CSV, xlsx), and the scenarios made from them."""

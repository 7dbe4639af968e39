"""Lists of places (CSV, xlsx, GeoJSON, KML), and the scenarios made from them."""

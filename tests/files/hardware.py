"""A value for each of the hardware's settings, as the version 3 samples have them."""

HARDWARE = {
    "channel_error_db": -20,
    "transport": "compression",
    "total_power_dbm": 47,
    "antenna_power_dbm": 42,
    "max_links": 1,
}

"""The largest networks that the solvers accept, and when they stop."""

MAX_STATIONS = 128
MAX_USERS = 64
MAX_ANTENNAS = 128
MAX_SNR_DB = 200.0  # Past this, the noise is lost in the rounding of the signal.

DEFAULT_GAP = 1e-3
MIN_GAP = 1e-6
DEFAULT_TIME_LIMIT = 60.0


def check_size(stations: int, users: int, antennas: int) -> None:
    """Raise ValueError, naming the limit, for a network that is too large."""
    for count, limit, what in (
        (stations, MAX_STATIONS, "stations"),
        (users, MAX_USERS, "users"),
        (antennas, MAX_ANTENNAS, "antennas per station"),
    ):
        if count > limit:
            raise ValueError(f"The network has {count} {what}; the limit is {limit}.")

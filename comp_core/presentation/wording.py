"""Small pieces of the sentences that the studies and the pages write."""

from collections.abc import Sequence


def listed(items: Sequence[str], word: str = "and", limit: int = 5) -> str:
    """Such as "U1, U2 and U3", in at most `limit` parts."""
    shown = [*items[: limit - 1], f"{len(items) - limit + 1} more"] if len(items) > limit else list(items)
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} {word} {shown[-1]}"

"""Small pieces of the sentences that the studies and the pages write."""

from collections.abc import Sequence


def listed(items: Sequence[str], word: str = "and", limit: int = 5) -> str:
    """Such as "U1, U2 and U3", in at most `limit` parts."""
    shown = [*items[: limit - 1], f"{len(items) - limit + 1} more"] if len(items) > limit else list(items)
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} {word} {shown[-1]}"


def counted(count: int, noun: str) -> str:
    """Such as "1 node" and "1,500 nodes"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves names such as "BS1" alone."""
    return text[:1].upper() + text[1:]


def joined(*sentences: str) -> str:
    """Those that are not empty, as one paragraph."""
    return " ".join(filter(None, sentences))

"""Users' names, and messages that quote them, as plain text in Streamlit's Markdown."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Streamlit finds emoji, icons, bare links and arrows after it has undone the backslashes.
_STILL_ACTIVE = re.compile(r":(?=\S)|@|www(?=\.)|-(?=[->])|<(?=[-=])|[>~](?==)", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def markdown_text(text: str) -> str:
    """`text` on one line, with nothing in it read as markup."""
    inert = _STILL_ACTIVE.sub(lambda found: found[0] + _WORD_JOINER, " ".join(text.split()))
    return _PUNCTUATION.sub(lambda found: "\\" + found[0], inert)

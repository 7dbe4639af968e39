"""Tells the product's own exports that cannot be opened again, and says which export can."""

import re

_OPEN_THE_RUN = (
    "To open the same network again, use the Run or Scenario download (`solve --out`), or the .mat or .npz "
    "export."
)
_EXPORTS = {
    r"method\W+kind\W+status\W+lower_bound": f"This is the tables export, for spreadsheets. {_OPEN_THE_RUN}",
    r"<!doctype html>.{0,300}<title>CoMP Explorer report": f"This is the report export. {_OPEN_THE_RUN}",
    r"Reproduces a run of CoMP Explorer": f"This is the script export: run it with Python. {_OPEN_THE_RUN}",
    r"draw\W+parameter\W+value\W+method": (
        "This is a sweep's table of results, with no channels in it. `comp-explorer sweep` resumes it when "
        "given the same flags and --out. To open a network, use a Run or Scenario download (`solve --out`)."
    ),
    r"draw\W+(\w+\W+)*?method\W+status\W+value": (
        "This is a comparison's table of results, with no channels in it. To see one draw, open the channel "
        "file that it came from; that draw's Run download (`solve --out`) opens again."
    ),
    r"<!doctype html|<html|.?PNG\r\n|PDF-|<svg|(<\?xml[^>]*>\s*)(<!DOCTYPE )?<?svg|(.*\\)?begin\{tab": (
        f"This is a figure or a page for people to read. {_OPEN_THE_RUN}"
    ),
}


def check_not_for_people(data: bytes) -> None:
    """A table is still told after a spreadsheet has saved it with other separators or in UTF-16."""
    opening = data[:1000].replace(b"\0", b"").decode("ascii", errors="ignore").lstrip(' \r\n"%')
    for pattern, advice in _EXPORTS.items():
        if re.match(pattern, opening, re.IGNORECASE | re.DOTALL):
            raise ValueError(advice)

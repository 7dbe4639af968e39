"""A tab's scenario and settings, for requests that arrive outside a run of its page. No Streamlit."""

import secrets
from dataclasses import dataclass, field
from weakref import WeakValueDictionary

from comp_core.network.scenario import Scenario
from comp_core.ui.session.settings import Settings
from comp_core.ui.session.tabs import Tab


@dataclass(eq=False)
class Mirror:
    tab: Tab
    scenario: Scenario
    settings: Settings
    steps: dict[str, list[float]] = field(default_factory=dict)
    """What each step of a field's slider stands for."""
    token: str = field(default_factory=secrets.token_urlsafe, repr=False)
    """With which its browser asks for previews. It gives no access to the tab's kept work."""

    def __post_init__(self) -> None:
        _MIRRORS[self.token] = self


_MIRRORS: WeakValueDictionary[str, Mirror] = WeakValueDictionary()


def find(token: str) -> Mirror | None:
    return _MIRRORS.get(token)

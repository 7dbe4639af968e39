"""Lets a notebook show an object, without the model knowing how."""

from importlib import import_module


class ShowsItself:
    def _repr_html_(self) -> str:
        return import_module("comp_core.presentation.notebook").html_of(self)

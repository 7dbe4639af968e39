"""The lines of a sweep's or a comparison's figures: one for each method, and for each value of other axes."""

from collections.abc import Iterator, Sequence
from itertools import cycle, product
from typing import Any, NamedTuple

from comp_core.plots.theme import method_colour, method_dash
from comp_core.presentation.view import USER_COLOURS
from comp_core.studies.batch_rows import Point, Row, Solve
from comp_core.studies.batch_summary import Axis, Summary
from comp_core.studies.scoring import OWN_METHOD

_SYMBOLS = ("square", "diamond", "triangle-up", "triangle-down", "cross", "x", "pentagon", "star")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")


class Line(NamedTuple):
    method: str
    fixed: Point
    """Its value on each of the axes that tell lines apart."""
    name: str
    colour: str
    dash: str
    symbol: str


def lines_of(summary: Summary, methods: Sequence[str], axes: Sequence[Axis] = ()) -> Iterator[Line]:
    """A colour and a symbol are a method's. So is a dash, unless it must tell values of `axes` apart."""
    layout, points = summary.layout, list(product(*(axis.values for axis in axes)))
    taken: set[str] = set()
    spare = cycle((method_colour(OWN_METHOD), *USER_COLOURS[1:], USER_COLOURS[0]))
    symbols, dashes = cycle(_SYMBOLS), cycle(_DASHES[1:])
    for method, built_in in layout.methods.items():
        colour, dash = method_colour(built_in), method_dash(built_in)
        if not built_in or colour in taken:
            colour, dash = next(spare), next(dashes)
        taken.add(colour)
        symbol = "circle" if method == layout.search else next(symbols)
        for point, own_dash in zip(points if method in methods else (), cycle(_DASHES)):
            name = ", ".join(
                [
                    summary.label(method),
                    *(axis.text(at) for axis, at in zip(axes, point, strict=True) if len(axis.values) > 1),
                ]
            )
            yield Line(method, point, name, colour, own_dash if len(points) > 1 else dash, symbol)


def customdata(summary: Summary, row: Row) -> list[Any]:
    return [row.draw, row.method, summary.points.index(row.point)]  # JSON cannot hold an infinite value.


def clicked_solve(summary: Summary, data: Sequence[Any]) -> Solve:
    return Solve(int(data[0]), summary.points[int(data[2])], str(data[1]))

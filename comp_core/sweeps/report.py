"""What a sweep or a comparison found, for people to read: a table, its notes and its warnings."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean, median

from comp_core.model.result import Status, StopReason
from comp_core.model.units import RATE_UNITS
from comp_core.model.version import MADE_BY
from comp_core.presentation.numbers import number, percent_up, share_text
from comp_core.presentation.wording import capitalised, listed
from comp_core.studies.batch_rows import Outcome, Row
from comp_core.studies.batch_summary import AVERAGED, CONFIDENCE, Estimate, Summary

Line = dict[str, str | int]
"""A line of a table, by the titles of its columns."""

_VERBS = {
    Outcome.NO_DESIGN: "found no design",
    Outcome.LIMIT: "got cut short",
    Outcome.BREAKS_LIMIT: "broke a limit",
    Outcome.ERROR: "ended in an error",
    Outcome.REPAIRED: "needed a repair",
}
_LATEX = {letter: f"\\{letter}" for letter in "&%$#_{}"} | {
    **{letter: f"${letter}$" for letter in "<>|"},
    **{letter: f"{{{letter}}}" for letter in "[]*"},  # After a line's end, they would be read as part of it.
    **{"±": r"$\pm$", "×": r"$\times$", "−": "$-$", "ℓ": r"$\ell$", "ᴴ": "$^H$", "\\": r"$\backslash$"},
    **{"~": r"\~{}", "^": r"\^{}", "’": "'", "“": "``", "”": "''", '"': "''", "–": "--"},
}


def lines(
    summary: Summary, name: Callable[[str], str] | None = None, units: Iterable[str] = ()
) -> list[Line]:
    """One for each point and method. An outcome that no method had gets no column."""
    seen, star = {Outcome.SOLVED, *map(summary.outcome, summary.rows)}, "*" * bool(summary.scope)
    table = []
    for point in summary.points:
        for method in summary.layout.methods:
            tally = summary.tally(method, point)
            scored, share, seconds = tally.scored, tally.mean("share"), [row.seconds for row in tally.rows]
            line: Line = {
                axis.title: axis.tick(value) for axis, value in zip(summary.axes, point, strict=True)
            }
            line["Method"] = (name or summary.label)(method)
            values = _values(summary, units or [summary.unit], tally.mean("value"))
            line |= values if point else {}  # Along an axis, the value is what a reader looks for first.
            line[f"Share{star} (%)"] = share.text(100) if share else "-"
            if not summary.is_sharp:
                proved = tally.mean("proved_share")
                is_whole = proved and proved.draws == len(scored)
                line["Proved share"] = share_text(proved.mean, -1) if proved and is_whole else "-"
            line["Worst"] = f"{share_text(scored[0].share)} (draw {scored[0].draw})" if scored else "-"
            line |= values
            line["Time (ms)"] = number(1e3 * median(seconds), 0, 2) if any(seconds) else "-"
            if len(seen) > 1:
                line["In the means"] = len(tally.averaged)
            for kind in sorted(seen, key=list(Outcome).index):
                line[kind + star * (kind == Outcome.INFEASIBLE)] = tally.counts[kind]
            table.append(line)
    return table


def notes(summary: Summary) -> list[str]:
    """How to read the table."""
    optima, cases, scopes = summary.optima, _of(summary, len(summary.cases)), summary.scopes
    found = []
    if optima[Status.OPTIMAL] or optima[Status.FEASIBLE]:
        gap = percent_up(summary.layout.gap or 0)
        subject = f"The optimum {summary.scope}".rstrip()
        found.append(f"{subject} is proved to {gap} in {optima[Status.OPTIMAL]:,} {cases}.")
    if infeasible := optima[Status.INFEASIBLE]:
        found.append(f"Proved infeasible {summary.scope}".rstrip() + f": {infeasible:,}.")
    if unproved := optima[Status.FEASIBLE]:
        found.append(f"In {unproved:,} the gap is still open.")
    if not summary.is_sharp:
        found.append(
            "So a share is of the best design known. The mean share of the true optimum is at least the "
            "proved share."
        )
    if checks := [row.verified for row in summary.cases.values() if row.verified is not None]:
        found.append(f"The checker confirmed the proof in {sum(checks):,} {cases}.")
    found += [
        f"* {capitalised(scope)}"
        + f", in {count:,} {cases}" * (len(scopes) > 1)
        + ". Other links may do better."
        for scope, count in scopes.items()
        if scope
    ]
    over = "that every method solved" if summary.same_draws else "that each method solved, which may differ"
    return [*found, f"Means are over the draws {over}, ± their {CONFIDENCE:.0%} interval. Times are medians."]


def warnings(summary: Summary, worded: Callable[[str], str] = str) -> list[str]:
    """What the means leave out, and what deserves a look, each with its first row. `worded` rewords that."""
    faults, found, spared = defaultdict(list), [], set()
    for method, built_in in summary.layout.methods.items():
        tally = summary.tally(method)
        by_outcome = {kind: [row for row in tally.rows if summary.outcome(row) == kind] for kind in Outcome}
        kinds = {verb: by_outcome[kind] for kind, verb in _VERBS.items()}
        hinted = [row for row in by_outcome[Outcome.SOLVED] if row.message]
        if not built_in and 2 * len(hinted) > tally.counts[Outcome.SOLVED]:  # A few hints are only chance.
            kinds["may be misread"] = hinted
        label, cases = summary.label(method).removesuffix(" (repaired)"), _of(summary, len(tally.rows))
        for verb, rows in kinds.items():
            if rows:
                first = f"Draw {rows[0].draw}{summary.where(rows[0].point)}: {worded(_reason(rows[0]))}"
                faults[f"{verb} in {len(rows):,} {cases}. {first}"].append(label)
        if low := [row.under_floor for row in by_outcome[Outcome.REPAIRED] if row.under_floor]:
            found.append(
                f"Once repaired, {label} leaves users under their floor in {len(low):,} {cases}, "
                f"{fmean(low):.1f} on average. Those designs are not feasible, which flatters its means."
            )
        if few := dict.fromkeys(row.point for row in tally.rows if summary.has_too_few(row)):
            more = f", and at {len(few) - 1} more" * (len(few) > 1)
            found.append(
                f"{label} solved too few draws to have a mean{summary.where(next(iter(few)))}{more}."
            )
        usable = {row.solve[:2] for kind in AVERAGED for row in by_outcome[kind] if row.point not in few}
        spared |= usable - {row.solve[:2] for row in tally.averaged}
    if spared:
        some = f"{len(spared):,} {_of(summary, len(summary.cases))}"
        found.append(f"To keep the draws the same, every mean leaves out {some} that not all methods solved.")
    return [*(f"{listed(labels)} {fault}" for fault, labels in faults.items()), *found]


def text(summary: Summary, units: Iterable[str] = RATE_UNITS) -> str:
    rows = _texts(lines(summary, summary.name, units))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    unmarked = any(summary.outcome(row) == Outcome.BREAKS_LIMIT for row in summary.rows)
    unmarked = unmarked and all(math.isnan(row.repair_cost) for row in summary.rows)
    advice = ["To mark a design that breaks a limit, add repair=True, or --repair."] * unmarked
    return "\n".join([*table, *_remarks(summary, advice)])


def latex(summary: Summary, units: Iterable[str] = RATE_UNITS) -> str:
    """A tabular that needs no package. Its notes are rows, so that they are printed with the numbers."""
    header, *body = _texts(lines(summary, units=units))
    left = len(summary.axes) + 1
    across = rf"\multicolumn{{{len(header)}}}{{p{{0.95\linewidth}}}}"
    return "\n".join(
        [
            rf"\begin{{tabular}}{{{'l' * left}{'r' * (len(header) - left)}}}",
            r"\hline",
            " & ".join(map(_escaped, header)) + r" \\ \hline",
            *(" & ".join(map(_escaped, row)) + r" \\" for row in body),
            r"\hline",
            *(rf"{across}{{\footnotesize {_escaped(remark)}}} \\" for remark in _remarks(summary)),
            "\\end{tabular}\n",
        ]
    )


def _remarks(summary: Summary, advice: Iterable[str] = ()) -> list[str]:
    return [*notes(summary), *warnings(summary), *advice, f"Made by {MADE_BY}."]


def _of(summary: Summary, count: int) -> str:
    return f"of {count:,} {'case' if summary.axes else 'draw'}{'s' * (count != 1)}"


def _reason(row: Row) -> str:
    stopped = row.stop_reason not in ("", row.status, StopReason.COMPLETED)
    return f"{row.stop_reason.replace('_', ' ')}." if stopped else row.message or "it ended without one."


def _values(summary: Summary, units: Iterable[str], mean: Estimate | None) -> Line:
    """The mean of the objective in each unit. Watts are the same in all, so they appear once."""
    cells: Line = {}
    for view in map(summary.view, units if summary.has_one_goal else ()):
        title = f"({view.value_unit})" if cells else f"{capitalised(view.quantity)} ({view.value_unit})"
        if not cells or view.goal.dimension != "power":
            cells[title] = mean.text(view.value_scale) if mean else "-"
    return cells


def _texts(table: Sequence[Line]) -> list[list[str]]:
    return [list(table[0]), *([str(cell) for cell in line.values()] for line in table)]


def _escaped(text: str) -> str:
    """pdflatex stops at any letter that it does not know, and a label or an error may hold any."""

    def letter(each: str) -> str:
        if (
            each in _LATEX
            or (each.isprintable() and ord(each) < 127)
            or ("À" <= each <= "ý" and each not in "ÐÞð")
        ):
            return _LATEX.get(each, each)
        if "α" <= each <= "ω" and each not in "ος":
            return f"$\\{unicodedata.name(each).split()[-1].lower().replace('lamda', 'lambda')}$"
        plain = unicodedata.normalize("NFKD", each).encode("ascii", "ignore").decode()
        return plain if plain.replace(".", "").isalnum() or each == "…" else "?"

    return "".join(map(letter, " ".join(text.split())))

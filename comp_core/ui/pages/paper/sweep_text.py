"""A sweep and its findings in plain words."""

import math
from dataclasses import astuple

from comp_core.presentation.names import method_label
from comp_core.solvers.registry import METHODS
from comp_core.sweeps.csv_format import number_text
from comp_core.sweeps.plan import PARAMETERS, Sweep
from comp_core.sweeps.reporting import CONFIDENCE
from comp_core.sweeps.summary import PAPER_BASELINE, Outcome, Summary

_LEFT_OUT = {
    Outcome.NO_DESIGN: "found no design",
    Outcome.LIMIT: "hit a limit",
    Outcome.ERROR: "ended in an error",
}


def description(summary: Summary) -> str:
    sweep, network = summary.sweep, summary.sweep.network
    notes = [
        f"{parameter.label}: {parameter.shown_in(summary.view.unit).text(getattr(network, name))}."
        for name, parameter in PARAMETERS.items()
        if name != sweep.parameter
    ]
    if (candidates := network.candidates_per_user) < len(network.stations):
        notes.append(f"The optimum is over each user's {_counted(candidates, 'strongest station')}.")
    if not summary.tests_the_paper:
        notes.insert(0, f"Goal: {sweep.goal.label.lower()}.")
    fewest, most = min(network.station_antennas), max(network.station_antennas)
    antennas = f"{fewest} to " * (fewest < most) + _counted(most, "antenna")
    users = "random users" if sweep.random_users else "users placed in Explore"
    return (
        f"{_counted(sweep.draws, 'draw')} from seed {network.seed}, with "
        f"{_counted(len(network.stations), 'station')}, {antennas} each, "
        f"and {len(network.users)} {users}. {' '.join(notes)}"
    )


def finding(summary: Summary) -> tuple[str, str]:
    """The headline, and a note under it."""
    shares = {method: share for method in summary.heuristics if (share := summary.tally(method).share)}
    if not shares:
        if not summary.samples:
            return "No draw is finished yet.", ""
        if all(sample.outcome == Outcome.INFEASIBLE for sample in summary.samples):
            return "Every case tried is infeasible.", "Try more backhaul or power, or a lower SINR floor."
        return "No share of the optimum to show.", "A share needs a proved optimum and a heuristic's design."
    lead = PAPER_BASELINE if PAPER_BASELINE in shares else next(iter(shares))
    mean = shares.pop(lead)
    title = f"{method_label(lead)}: {mean.text(100, '%')} of the optimum."
    notes = [
        f"The mean of {mean.draws} draws, ± its {CONFIDENCE:.0%} interval." if mean.draws > 1 else "One draw."
    ]
    if left_out(summary):
        notes.append("Some cases are left out; see under the charts.")
    if METHODS[lead].aims_at_sum_rate and not summary.tests_the_paper:
        notes.append(f"It aims at the sum rate, and is scored on the {summary.view.quantity}.")
    elif lead == PAPER_BASELINE:
        under, within, over = summary.tally(lead).against_paper
        notes.append(
            f"Of its {under + within + over} solves, {within} lie in the paper's 70 to 90%, "
            f"{over} above and {under} below."
        )
    notes += [f"{method_label(method)}: {share.text(100, '%')}." for method, share in shares.items()]
    return title, " ".join(notes)


def left_out(summary: Summary) -> str:
    """The solves that are in no average; empty if there are none."""
    counts = {method: summary.tally(method).counts for method in summary.sweep.methods}
    infeasible = max(count[Outcome.INFEASIBLE] for count in counts.values())
    causes = [f"{infeasible} proved infeasible"] if infeasible else []
    causes += [
        f"{method_label(method)} {verb} in {count[outcome]}"
        for method, count in counts.items()
        for outcome, verb in _LEFT_OUT.items()
        if count[outcome]
    ]
    if spared := sum(each.outcome == Outcome.SOLVED and each.value is None for each in summary.samples):
        causes.append(f"{_counted(spared, 'sound solve')} of those cases, to keep the draws the same")
    cases = _counted(len(summary.samples) // len(counts), "case")
    return f"Left out of the averages, of {cases}: {'; '.join(causes)}." if causes else ""


def command_line(sweep: Sweep) -> str:
    """The command that runs the same sweep, and so resumes its CSV file."""
    values = ",".join(number_text(value) if math.isfinite(value) else "none" for value in sweep.values)
    network = f"--seed {sweep.network.seed}" if sweep.random_users else "--scenario scenario.json"
    if sweep.random_users and sweep.network.objective != "sum_rate":
        network += f" --objective {sweep.network.objective}"
    if sweep.random_users and (consumption := sweep.network.consumption):
        numbers = map(number_text, astuple(consumption))
        network += " --efficiency {} --active-w {} --sleep-w {} --per-rate-w {}".format(*numbers)
    return (
        f"comp-explorer sweep {PARAMETERS[sweep.parameter].flag} {values} --draws {sweep.draws} "
        f"--methods {','.join(sweep.methods)} {network} --gap {sweep.gap:g} "
        f"--time-limit {sweep.time_limit:g} --out sweep.csv"
    )


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"

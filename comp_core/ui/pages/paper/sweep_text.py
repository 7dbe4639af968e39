"""A sweep and its findings in plain words."""

import math
from dataclasses import astuple

from comp_core.model.result import Status
from comp_core.network.settings import SETTINGS, settings_in
from comp_core.presentation.wording import counted, joined
from comp_core.solvers.registry import METHODS
from comp_core.studies.batch_summary import CONFIDENCE, Summary
from comp_core.sweeps.csv_format import value_text
from comp_core.sweeps.sweep import FLAGS, PAPER_BAND, PAPER_BASELINE, Sweep, against_paper


def description(sweep: Sweep, unit: str) -> str:
    network = sweep.network
    fewest, most = min(network.station_antennas), max(network.station_antennas)
    antennas = f" of {f'{fewest} to ' * (fewest < most)}{counted(most, 'antenna')}" * (
        sweep.parameter != "antennas"
    )
    users = f"{len(network.users)} " * (sweep.parameter != "users")
    users += "random users" if sweep.random_users else "users placed in Explore"
    rows = [row for row in settings_in("limits") if row.name != sweep.parameter]
    rows += [SETTINGS["objective"]] * (not sweep.first.goal.is_sum_rate)
    return joined(
        f"{counted(sweep.draws, 'draw')} from seed {network.seed}, with "
        f"{counted(len(network.stations), 'station')}{antennas}, and {users}.",
        *(f"{row.label}: {row.shown_in(unit).text(getattr(network, row.name))}." for row in rows),
        sweep.hardware,
    )


def finding(summary: Summary) -> tuple[str, str]:
    """The headline, and a note under it."""
    rivals = [name for name in summary.rivals if name != summary.layout.search]
    shares = {method: share for method in rivals if (share := summary.tally(method).mean("share"))}
    if not shares:
        if not summary.rows:
            return "No draw is finished yet.", ""
        if summary.optima.keys() == {Status.INFEASIBLE}:
            more = "more stations for each user, " * bool(summary.scope)
            title = f"Every case tried is infeasible {summary.scope}".rstrip()
            return f"{title}.", f"Try {more}more backhaul or power, or a lower SINR floor."
        return (
            "No share to show.",
            "A share needs the search and another method, with designs on the same draw.",
        )
    lead = PAPER_BASELINE if PAPER_BASELINE in shares else next(iter(shares))
    mean, view = shares.pop(lead), summary.view()
    title = f"{summary.label(lead)}: {mean.text(100, '%')} of {summary.reference}."
    notes = [
        f"The mean of {mean.draws} draws, ± its {CONFIDENCE:.0%} interval." if mean.draws > 1 else "One draw."
    ]
    if len((tally := summary.tally(lead)).averaged) < len(tally.rows):
        notes.append("Some cases are left out; see under the charts.")
    if METHODS[lead].aims_at_sum_rate and not view.goal.is_sum_rate:
        notes.append(f"It aims at the sum rate, and is scored on the {view.quantity}.")
    elif lead == PAPER_BASELINE:
        under, within, over = against_paper(tally)
        notes.append(
            f"Of its {under + within + over} solves, {within} lie in the paper's "
            f"{100 * PAPER_BAND[0]:g} to {PAPER_BAND[1]:.0%}, {over} above and {under} below."
        )
    notes += [f"{summary.label(method)}: {share.text(100, '%')}." for method, share in shares.items()]
    return title, " ".join(notes)


def command_line(sweep: Sweep) -> str:
    """The command that runs the same sweep, and so resumes its CSV file."""
    flag = FLAGS[sweep.parameter]
    values = ",".join(value_text(value) if math.isfinite(value) else "none" for value in sweep.values)
    values += f" --vary {flag.removeprefix('--')}" * (len(sweep.values) == 1)
    network = f"--seed {sweep.network.seed}" if sweep.random_users else "--scenario scenario.json"
    if sweep.random_users and not sweep.first.goal.is_sum_rate:
        network += f" --objective {sweep.network.objective}"
    if sweep.random_users and (consumption := sweep.network.consumption):
        numbers = map(value_text, astuple(consumption))
        network += " --efficiency {} --active-w {} --sleep-w {} --per-rate-w {}".format(*numbers)
    return (
        f"comp-explorer sweep {flag} {values} --draws {sweep.draws} "
        f"--methods {','.join(sweep.methods)} {network} --gap {sweep.gap:g} "
        f"--time-limit {sweep.time_limit:g} --out sweep.csv"
    )

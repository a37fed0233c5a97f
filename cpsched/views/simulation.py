"""A simulation as tables and sentences."""

from cpsched.dispatch.simulate.results import Simulation, Spread, Summary
from cpsched.views.columns import aligned
from cpsched.views.text import counted, safe

TITLES = {"replan": "replanning", "sequence": "morning's sequence", "rule": "rule of thumb"}
FIGURES = {
    "value": "value",
    "served": "orders finished",
    "late_minutes": "minutes late",
    "gaps": "gaps over max_gap",
    "gap_minutes": "minutes pours waited",
    "too_old": "loads too old",
    "paid_hours": "paid hours",
}

Rows = list[list[str]]


def setting(simulation: Simulation) -> str:
    spreads = simulation.spreads
    shares = [float(x) for _, x in spreads] if spreads else [simulation.noise, simulation.noise, 0]
    drive, unload, crew = (f"{share * 100:g}%" for share in shares)
    times = f"Drives vary by {drive}, unloadings by {unload} and crews by {crew}"
    return (
        f"{counted(simulation.runs, 'run')} of {counted(simulation.orders, 'order')}. "
        f"{times if any(shares) else 'Times are exact'}; "
        f"{simulation.cancellations * 100:g}% of orders are cancelled and "
        f"{simulation.breakdowns * 100:g}% of trucks break down."
    )


def figure(number: float, beside: float | None = None) -> str:
    """To a tenth if it is small, or stands beside a number that is."""
    return f"{number:,.1f}" if abs(number if beside is None else beside) < 100 else f"{number:,.0f}"


def _with_spread(spread: Spread) -> str:
    mean = figure(spread.mean)
    return mean if spread.sd is None else f"{mean} ± {figure(spread.sd, spread.mean)}"


def policy_rows(simulation: Simulation) -> Rows:
    """The header, then a row for each figure, with a column for each policy."""
    header = ["mean ± sd" if simulation.runs > 1 else ""]
    return [header + [TITLES[each.policy] for each in simulation.policies]] + [
        [title, *(_with_spread(getattr(each, name)) for each in simulation.policies)]
        for name, title in FIGURES.items()
    ]


def risk_rows(simulation: Simulation) -> Rows:
    header = ["order", "value lost", "unfinished", "late", "gap", "too old"]
    return [header] + [
        [
            x.order,
            figure(x.loss, simulation.at_risk[0].loss),
            *(f"{s:.0%}" for s in (x.unfinished, x.late, x.gap, x.too_old)),
        ]
        for x in simulation.at_risk
    ]


def findings(simulation: Simulation) -> list[str]:
    first, *others = simulation.policies
    return [_against(simulation, other, first) for other in others]


def _against(simulation: Simulation, other: Summary, first: Summary) -> str:
    assert other.difference is not None
    mean, margin = other.difference.mean, other.difference.margin
    name = TITLES[other.policy]
    name = name.capitalize() if other.policy == "replan" else f"The {name}"
    rival = TITLES[first.policy] if first.policy == "replan" else f"the {TITLES[first.policy]}"
    if not mean and not margin:
        return f"{name} is worth the same as {rival}."
    text = (
        f"{name} is worth {figure(abs(mean))} a day {'more' if mean > 0 else 'less'} than {rival}"
    )
    if margin is None:
        return f"{text}, in this one run."
    doubt = ", so that may be chance" if margin >= abs(mean) else ""
    return (
        f"{text} (± {figure(margin, mean)} with 95% confidence{doubt}); it did better in "
        f"{other.difference.better_runs:,} of {counted(simulation.runs, 'run')}."
    )


def risk_title(simulation: Simulation) -> str:
    policy = simulation.policies[0].policy
    return f"Orders most at risk, with {'' if policy == 'replan' else 'the '}{TITLES[policy]}"


def simulation_lines(simulation: Simulation) -> list[str]:
    lines = [safe(simulation.name)] if simulation.name else []
    lines += [setting(simulation), "", *aligned(policy_rows(simulation), range(1, 4)), ""]
    lines += [*found, ""] if (found := findings(simulation)) else []
    if not simulation.at_risk:
        return [*lines, "No order was unfinished, late, kept waiting or too old in any run."]
    rows = aligned(risk_rows(simulation), range(1, 6))
    return [*lines, f"{risk_title(simulation)} (shares of the runs)", *(f"  {x}" for x in rows)]

"""Whatever is reported on a tiny day, replan, quote and explain give checked answers."""

from random import Random

import pytest

from cpsched import InputError, check, explain, quote, replan, solve
from cpsched.dispatch.reading import day_at
from cpsched.files.plans import json_text
from cpsched.model.plan import Plan
from tests.dispatch.days import crowded_scenario
from tests.dispatch.reports import any_event, odd_ticket, tickets_for
from tests.support.tiny_fleets import tiny_fleet

CALMLY = {"workers": 1, "time_limit": 60}


def played(seed):
    """Yield the scenario and each plan of a day with three rounds of reports."""
    random = Random(seed)
    scenario = tiny_fleet(seed, required=False) if seed % 2 else crowded_scenario(seed)
    plan, has_tickets = solve(scenario, **CALMLY), seed % 4 < 3
    if not plan.loads:
        return
    now = plan.loads[0].start + random.randint(-2, 6)
    tickets = tickets_for(plan, now, seed) if has_tickets else None
    for _ in range(3):
        events = [any_event(scenario, now, random) for _ in range(random.randint(1, 2))]
        events += [odd_ticket(scenario, now, random)] * (has_tickets and random.random() < 0.4)
        try:
            day_at(scenario, plan, now, events=events, tickets=tickets)
        except InputError:  # such as one truck on two loads at once
            events = []
        options = random.choice([{}, {}, {"freeze": 3}, {"reshuffle": False}])
        new = replan(scenario, plan, now, events=events, tickets=tickets, **options, **CALMLY)
        plan, tickets = Plan.model_validate_json(json_text(new)), None
        yield scenario, plan
        now += random.randint(0, 4)


@pytest.mark.parametrize("seed", range(24))
def test_no_report_makes_an_answer_fail(seed):
    for scenario, plan in played(seed):
        assert check(scenario, plan).ok
        caller = scenario.orders[0].model_copy(update={"id": "caller", "status": "firm"})
        answer = quote(scenario, plan, caller, now=plan.now + 1, count=1, **CALMLY)
        for offer in (*answer.offers, *answer.alternatives)[:1]:
            assert check(scenario, offer.accept()[1]).ok
        for left_out in explain(scenario, plan).unserved[: seed % 3 == 0]:
            for remedy in explain(scenario, plan, left_out.order, **CALMLY).remedies:
                assert check(*remedy.evidence()).ok

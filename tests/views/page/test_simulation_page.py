"""A simulation's page, in a browser."""

from cpsched import save_simulation, simulate
from tests.support.live_days import changed

NAME = "<b>slab</b>"


def test_each_run_is_a_dot_and_names_stay_text(visit, tmp_path):
    scenario = changed(slab={"id": NAME, "max_gap": 0})
    result = simulate(scenario, runs=4, noise=0.4, policies="rule,sequence", workers=1)
    save_simulation(result, tmp_path / "runs.html")
    page = visit(tmp_path / "runs.html").page
    assert page.locator("[data-figure=value] .point").count() == 8
    assert page.locator("#risks td").first.inner_text() == NAME
    assert f"{result.policies[0].value.mean:,.0f}" in page.locator("#figures").inner_text()

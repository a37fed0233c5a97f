"""Run sheets on paper, and the report's hints on a touch screen."""

import re

import cpsched
from tests.support.page_reading import written

DETAILS = {
    "Customer": "Northern Counties Construction",
    "Mix": "C32/40 20 mm S3",
    "Address": "Unit 14, Riverside Industrial Estate, Long Meadow Road",
    "Phone": "01632 960 123",
}


def test_seven_loads_fit_a_page_under_a_head_that_names_the_truck(visit, tmp_path):
    usual = {"manufacture": 8, "outbound": 15, "unload": 15, "quantity": 8, "unit_value": 100}
    orders = [
        {"id": f"410{n}", "label": "Warehouse floor", "requested": 420 + 60 * n, "details": DETAILS}
        for n in range(7)
    ]
    plants = [{"id": "Riverside", "capacity": 1, "vehicles": [{"id": "T14", "size": 8}]}]
    scenario = cpsched.Scenario.model_validate(
        {"plants": plants, "defaults": usual, "orders": orders}
    )
    page = visit(written(tmp_path, scenario, cpsched.solve(scenario)), has_touch=True).page
    assert "Drag" not in page.inner_text("#schedule > .hint")
    page.evaluate("window.print = () => {}")  # the dialog's place is taken by pdf()
    page.click("#print-sheets")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter"))) == 1
    # A browser prints a table's head on each of its pages.
    assert "Truck T14" in page.text_content("#sheets thead")
    assert page.locator("#sheets tbody tr").count() == 7

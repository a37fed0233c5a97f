"""A board in Chromium, worked as a dispatcher works it."""

import re

import pytest

from tests.support.serving import PATIENCE, eventually

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=PATIENCE * 1000)

PLANTS = """\
name: Test day
noise: none
plants:
  - {id: North, capacity: 1, vehicles: [N1, N2], travel: {South: 25}}
  - {id: South, capacity: 1, vehicles: [S1]}
vehicle_defaults: {size: 8, notice: 0}
defaults: {manufacture: 8, unload: 20, max_gap: 60, gap_penalty: 1, max_late: 90, late_penalty: 1,
           unit_value: 100}
"""
DAY = f"""{PLANTS}orders:
  - {{id: slab, label: Warehouse, requested: "7:00", quantity: 14, outbound: {{North: 15}},
     details: {{Mix: C30}}}}
  - {{id: path, requested: "7:20", quantity: 4, outbound: {{South: 10}}}}
"""

# The board stops a click on a button that has only just changed before it gets this far.
_COUNT_CLICKS = "window.clicks = 0; addEventListener('click', () => window.clicks++)"
_DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true}));
}"""


class Screen:
    """`complaints` has all that the console said, but for the failed calls that were `expected`.

    While it `is_hasty`, it does not wait out the moment for which a new button takes no click.
    """

    def __init__(self, page, server):
        self.server, self.complaints, self.expected = server, [], ()
        self.page, self.is_hasty = page, True
        page.set_default_timeout(PATIENCE * 1000)
        page.add_init_script(_COUNT_CLICKS)
        page.on("pageerror", lambda error: self.complaints.append(error.stack))
        page.on("console", lambda message: self._hear(message.text))
        page.on("request", lambda request: self._check_address(request.url))
        self.drawer, self.notice = page.get_by_role("dialog"), page.locator("#status .notice")
        self.unsent = page.locator("#unsent li")

    def _hear(self, text):
        if not (
            text.startswith("Failed to load resource") and any(x in text for x in self.expected)
        ):
            self.complaints.append(text)

    def _check_address(self, url):
        if not url.startswith((self.server.url, "data:")):
            self.complaints.append(f"asked for {url}")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=isinstance(name, str))

    def field(self, label):
        return self.drawer.get_by_label(label).first

    def steady(self, button):
        return button.and_(self.page.locator(":not([data-unsteady])"))

    def press(self, name, how="click"):
        """As a person does, press again if the board says that the button had only just changed."""
        button = self.button(name) if isinstance(name, str | re.Pattern) else name
        before = self.page.evaluate("clicks")

        def is_taken():
            if self.is_hasty:
                button.evaluate("(button) => delete button.dataset.unsteady")
            getattr(self.steady(button), how)()
            return self.page.evaluate("clicks") > before

        eventually(is_taken)

    def submit(self, name, **fields):
        self.fill(**fields)
        self.drawer.get_by_role("button", name=name, exact=True).click()
        expect(self.drawer).to_be_hidden()

    def drop(self, name, text):
        self.page.evaluate(_DROP, [name, text])

    def shows(self, day):
        """Wait until the plan has caught up with the day's events, and the screen with the plan."""
        revision = str(self.server.settled(day)["revision"])
        expect(self.page.locator("body")).to_have_attribute("data-planned", revision)

    def fill(self, **fields):
        for label, text in fields.items():
            self.field(label.replace("_", " ")).fill(text)

    def column(self, title):
        return self.page.locator("#trucks").get_by_role("region", name=title)

    def truck(self, name):
        return self.page.locator(f'#trucks [data-key="{name}"]')

    def order(self, name):
        return self.page.locator(f'.orders [data-key="{name}"]')

    def open_truck(self, name):
        self.truck(name).locator(".what").click()

    def open_order(self, name):
        self.order(name).locator(".what").click()

    def expect_progress(self, name, delivered, on_road, due):
        cells = self.order(name).locator("td.bar ~ td.n")
        expect(cells).to_have_text([delivered, on_road, due, re.compile(".*")])


def log_of(server, day):
    """The day's events, less those of the clock."""
    events = server.http.get(f"/v1/days/{day}/events").raise_for_status().json()
    return [event for event in events if event["kind"] != "clock"]


def report(server, day, **event):
    """An event from somewhere other than the board under test."""
    server.http.post(f"/v1/days/{day}/events", json={"at": "now"} | event).raise_for_status()

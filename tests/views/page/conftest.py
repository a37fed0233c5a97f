import pytest

from tests.support.page_days import two_plants
from tests.support.page_reading import written

# True when every chart in sight has been drawn for the current state.
SETTLED = """[...document.querySelectorAll('.chart')].every((box) => {
    const {top, bottom} = box.getBoundingClientRect();
    return 'drawn' in box.dataset || bottom < 0 || top > innerHeight;
})"""


class Visit:
    """An open page, with every request that it made and every complaint in its console."""

    def __init__(self, browser, path, **options):
        self.page = browser.new_page(**{"viewport": {"width": 1280, "height": 1600}} | options)
        self.url, self.requests, self.complaints = path.as_uri(), [], []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("console", lambda message: self.complaints.append(message.text))
        self.page.goto(self.url)
        self.settle()

    def settle(self):
        self.page.wait_for_function(SETTLED)
        return self.page

    def leave_and_go_back(self):
        self.page.goto("about:blank")
        self.page.go_back()


@pytest.fixture(scope="module")
def visit(browser):
    """Opens pages. Whatever a module did with them, none may complain or reach for the network."""
    visits = []

    def open_page(path, **options):
        visits.append(Visit(browser, path, **options))
        return visits[-1]

    yield open_page
    for each in visits:
        each.page.close()
        assert each.complaints == []
        assert set(each.requests) == {each.url}


@pytest.fixture(scope="module")
def opened(visit, tmp_path_factory):
    return visit(written(tmp_path_factory.mktemp("page"), *two_plants()))


@pytest.fixture
def day(opened):
    """One page serves all tests, put back after each through its own controls."""
    yield opened
    opened.page.evaluate("""() => {
        for (const [id, event] of [['search', 'input'], ['plant', 'change']]) {
            document.getElementById(id).value = '';
            document.getElementById(id).dispatchEvent(new Event(event));
        }
        for (const button of ['#let-go', '[data-view=trucks]', '#whole-day'])
            document.querySelector(button).click();
    }""")
    opened.settle()

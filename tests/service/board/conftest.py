import pytest

from cpsched.service.board.demo.running import SCENARIO
from tests.support.serving import Server

DESK = {"viewport": {"width": 1360, "height": 700}}


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    options = "--improve-seconds", 0, "--replan-seconds", 0.5
    with Server(tmp_path_factory.mktemp("board"), SCENARIO, *options) as running:
        yield running


@pytest.fixture
def day(server, request):
    """The name of a day of this test's own. It is 6:37, and the slab's first load is due.

    A test may give it another scenario, as an indirect parameter.
    """
    from tests.service.board.screens import DAY, report

    name = request.node.originalname[:60]
    server.http.put(f"/v1/days/{name}", content=getattr(request, "param", DAY)).raise_for_status()
    report(server, name, kind="clock", at="6:37")
    return name


@pytest.fixture
def open_screen(browser):
    """Opens windows. None may complain in its console, or ask another host for anything."""
    from tests.service.board.screens import Screen

    screens = []

    def open_one(server, path=None, **options):
        screens.append(Screen(browser.new_page(**DESK | options), server))
        if path:
            screens[-1].page.goto(server.url + path)
        return screens[-1]

    yield open_one
    complaints = [text for screen in screens for text in screen.complaints]
    for screen in screens:
        screen.page.close()
    assert complaints == []


@pytest.fixture(scope="module")
def desk(browser, server):
    """One window serves most tests, as a new one costs more than a test does."""
    from tests.service.board.screens import Screen

    screen = Screen(browser.new_page(**DESK), server)
    yield screen
    screen.page.close()


@pytest.fixture
def screen(desk):
    """The shared window, as it was before the test."""
    yield desk
    desk.page.unroute_all()
    if desk.page.viewport_size != DESK["viewport"]:
        desk.page.set_viewport_size(DESK["viewport"])
    complaints, desk.complaints, desk.expected = desk.complaints, [], ()
    assert complaints == []


@pytest.fixture
def board(screen, server, day):
    """The board of the test's own day."""
    screen.page.goto(f"{server.url}/?day={day}")
    screen.shows(day)
    return screen

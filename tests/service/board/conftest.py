import pytest

from cpsched.service.board.demo.running import SCENARIO
from tests.support.serving import Server


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    options = "--improve-seconds", 0, "--replan-seconds", 0.5
    with Server(tmp_path_factory.mktemp("board"), SCENARIO, *options) as running:
        yield running


@pytest.fixture
def day(server, request):
    """The name of a day of this test's own. It is 6:37, and the slab's first load is due."""
    from tests.service.board.screens import DAY, report

    name = request.node.name[:60]
    server.http.put(f"/v1/days/{name}", content=DAY).raise_for_status()
    report(server, name, kind="clock", at="6:37")
    yield name
    server.http.delete(f"/v1/days/{name}")


@pytest.fixture
def open_screen(browser):
    """Opens pages. None may complain in its console, or ask another host for anything."""
    from tests.service.board.screens import Screen

    screens = []

    def open_one(server, path=None, **options):
        screens.append(Screen(browser, server, path, **options))
        return screens[-1]

    yield open_one
    complaints = [text for screen in screens for text in screen.complaints]
    for screen in screens:
        screen.page.close()
    assert complaints == []


@pytest.fixture
def board(server, day, open_screen):
    screen = open_screen(server, f"/?day={day}")
    screen.shows(day)
    return screen

"""`serve`: the service on a socket, until it is told to stop."""

import asyncio
import gc
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from threading import Event

import uvicorn

from cpsched.model.errors import InputError, Problem
from cpsched.service.app import application
from cpsched.service.service import Service
from cpsched.service.settings import Settings
from cpsched.service.tasks.scenarios import with_own_scenario

_SECONDS_TO_FINISH_REQUESTS = 3
_KEEP_ALIVE_SECONDS = 75
"""Longer than proxies keep an idle connection, so that none is closed just as it is used."""
_OPEN_FILES = 10_240
_SWITCH_SECONDS = 0.001
"""How long a busy thread may keep the GIL from the event loop. Python's default is 5 ms."""


def serve(
    settings: Settings,
    *,
    on_ready: Callable[[str], None] | None = None,
    stop: Event | None = None,
) -> None:
    """Serve until `stop` is set. `on_ready` is given the address, and must not block.

    Raises InputError if the settings, the scenario, the store or the port cannot be used.
    """
    if problems := list(settings.problems()):
        raise InputError(problems)
    settings = replace(settings, scenario=settings.scenario and settings.scenario.absolute())
    settings = with_own_scenario(settings)
    _allow_many_connections()
    with _listening(settings) as listener:
        settings = replace(settings, port=listener.getsockname()[1])
        # Windows' default loop can close the listener after one aborted connection.
        runner = asyncio.Runner(loop_factory=asyncio.SelectorEventLoop)
        with closing(Service(settings)) as service, _responsive(), runner:
            runner.run(_run(service, listener, on_ready, stop or Event()))


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Signals are left to the caller, who sets `stop`."""
        yield


async def _run(
    service: Service, listener: socket.socket, on_ready: Callable[[str], None] | None, stop: Event
) -> None:
    config = uvicorn.Config(
        application(service),
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=_SECONDS_TO_FINISH_REQUESTS,
    )
    server = _Server(config)
    service.start()
    serving = asyncio.create_task(server.serve([listener]))
    try:
        if on_ready:
            on_ready(_address(listener))
        while not stop.is_set() and not serving.done():
            await asyncio.sleep(0.1)
    finally:
        server.should_exit = True
        await service.wind_down()
        await serving


def _allow_many_connections() -> None:
    """Each truck may hold three, and the usual limit is 1,024 open files, or 256 on macOS."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
        if soft != resource.RLIM_INFINITY and soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _listening(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family)
    except (OSError, UnicodeError, TypeError) as error:
        why = str(getattr(error, "strerror", error)).partition(" (while")[0]
        message = f"cannot listen on {settings.host} port {settings.port} ({why})"
        raise InputError(Problem(message, "give another --host or --port")) from None
    # Connections inherit this. Without it, an answer's body would wait some 40 ms after its head.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


@contextmanager
def _responsive() -> Iterator[None]:
    """Keep other threads, and the garbage collector, from holding up the event loop for long."""
    before = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
        sys.setswitchinterval(before)

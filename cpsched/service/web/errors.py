"""Every error as `application/problem+json` (RFC 9457)."""

import logging
from collections.abc import Iterable, Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from cpsched.files.plans import json_text
from cpsched.files.roads.legs import NO_ANSWER, TOO_SLOW
from cpsched.model.errors import CpschedError, InputError, Problem, SolverError
from cpsched.model.live.log import ConflictingEvent
from cpsched.service.refusals import Refusal
from cpsched.solvers.parallel.worker import WorkerDied

MEDIA_TYPE = "application/problem+json"

_log = logging.getLogger(__name__)


def install(app: FastAPI) -> None:
    async def handle(request: Request, error: Exception) -> Response:
        if isinstance(error, SolverError):
            _log.error("%s", error)
        return response_to(error)

    for kind in (Refusal, CpschedError, WorkerDied, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, handle)
    app.add_exception_handler(Exception, handle)  # which is raised again, and so is logged


def response_to(error: Exception) -> Response:
    if isinstance(error, Refusal):
        return _response(error.status, [error.problem], error.headers, error.members)
    if isinstance(error, InputError):
        if outages := [x for x in error.problems if x.remedy in (NO_ANSWER, TOO_SLOW)]:
            return _response(503, outages, {"Retry-After": "30"})
        status = 409 if isinstance(error, ConflictingEvent) else 422
        return _response(status, error.problems, members=getattr(error, "members", None))
    if isinstance(error, RequestValidationError):
        return _response(422, (Problem(x["msg"], field=str(x["loc"][-1])) for x in error.errors()))
    if isinstance(error, HTTPException):
        problem = Problem(error.detail, "/openapi.json lists the routes")
        return _response(error.status_code, [problem], error.headers)
    if isinstance(error, WorkerDied):
        problem = Problem("the worker process ended before it answered", "try again")
        return _response(503, [problem], {"Retry-After": "2"})
    if isinstance(error, CpschedError) and not isinstance(error, SolverError):
        return _response(409, [Problem(str(error))])
    return _response(500, [Problem("a fault in cpsched", "the server's log has the details")])


def _response(
    status: int,
    problems: Iterable[Problem],
    headers: Mapping[str, str] | None = None,
    members: Mapping[str, Any] | None = None,
) -> Response:
    error = InputError(problems)
    body = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": "\n".join(error.shown(5)),
        "problems": error.problems,
        **(members or {}),
    }
    return Response(json_text(body), status, headers, MEDIA_TYPE)

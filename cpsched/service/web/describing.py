"""Short ways for a route to state its body and its answers in the OpenAPI description."""

from http import HTTPStatus
from typing import Any

from cpsched.service.web.errors import MEDIA_TYPE

Schema = dict[str, Any]

BYTES: Schema = {"type": "string", "format": "binary"}
TEXT: Schema = {"type": "string"}

ERRORS = {
    401: "The server has a token, and the request does not.",
    403: "The host or the origin is not the server's, or the token's role may not do this.",
    404: "There is no such day, order, offer, plan, solve or token.",
    409: "It conflicts with the day as it is, or the day has no plan yet.",
    412: "The day is not at the revision in If-Match.",
    413: "The body, the scenario or the log is too large.",
    422: "Bad input.",
    429: "The queue is full, too many streams are open, or too many tokens were wrong.",
    503: "The server is shutting down, or lost a worker, its disk or its routing server.",
    507: "The store is full. Nothing was saved.",
}


def ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def listed(name: str) -> Schema:
    return {"type": "array", "items": ref(name)}


def error(status: int) -> Schema:
    return {"description": ERRORS[status], "content": {MEDIA_TYPE: {"schema": ref("Error")}}}


def described(
    answers: dict[int, Schema | None],
    *errors: int,
    body: Schema | None = None,
    takes: str = "application/json",
    gives: str = "application/json",
    optional: bool = False,
) -> dict[str, Any]:
    """The arguments for a route's decorator. The errors that any route may give are added later."""
    responses: dict[int, Schema] = {status: error(status) for status in errors}
    for status, schema in answers.items():
        content = {"content": {gives: {"schema": schema}}} if schema else {}
        responses[status] = {"description": HTTPStatus(status).phrase, **content}
    request = {"required": not optional, "content": {takes: {"schema": body}}}
    extra = {"requestBody": request} if body else None
    return {"status_code": next(iter(answers)), "responses": responses, "openapi_extra": extra}

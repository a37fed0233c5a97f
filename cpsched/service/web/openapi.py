"""The OpenAPI description: the routes' own, with the schemas and the errors that all share."""

import json
from typing import Any

from fastapi import FastAPI

from cpsched.service.web.describing import Schema, error

_SUMMARY = "Plan concrete deliveries, and follow a day as it goes. Times are minutes."


def description(app: FastAPI, schemas: dict[str, Schema], needs_token: bool) -> bytes:
    document: dict[str, Any] = app.openapi()
    document["info"]["description"] = _SUMMARY
    bearer = {"type": "http", "scheme": "bearer"}
    document["components"] = {"schemas": schemas, "securitySchemes": {"token": bearer}}
    if needs_token:
        document["security"] = [{"token": []}]
        document["paths"]["/health"]["get"]["security"] = []
    for operations in document["paths"].values():
        for operation in operations.values():
            statuses = [403, 503]
            statuses += [401, 429] if operation.get("security", document.get("security")) else []
            statuses += [413] if "requestBody" in operation else []
            statuses += [422] if operation.keys() & {"parameters", "requestBody"} else []
            responses = operation["responses"] | {str(each): error(each) for each in statuses}
            # FastAPI describes a stream's items by a key that OpenAPI 3.1 does not have.
            stream = responses.get("200", {}).get("content", {}).get("text/event-stream", {})
            stream.pop("itemSchema", None)
            operation["responses"] = dict(sorted(responses.items()))
    return json.dumps(document).encode()

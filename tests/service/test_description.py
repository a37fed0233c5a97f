"""The OpenAPI description is true, and no request that Schemathesis makes from it gives a 500.

For a longer run, set CPSCHED_EXAMPLES to the number of examples for each route.
"""

import os

import pytest
from hypothesis import HealthCheck, Phase, given, seed, settings

from tests.support.serving import TOKEN, tick

schemathesis = pytest.importorskip("schemathesis")

EXAMPLES = int(os.environ.get("CPSCHED_EXAMPLES", 2))
CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
)


@pytest.fixture(scope="module")
def described(shared_server):
    return schemathesis.openapi.from_dict(shared_server.http.get("/openapi.json").json())


def checks():
    schemathesis.checks.load_all_checks()
    return schemathesis.checks.CHECKS.get_by_names(CHECKS)


def test_the_description_is_valid_openapi(described):
    described.validate()


def test_real_answers_are_as_described(described, shared_server, api, make_day):
    name = make_day()

    def call(method, path, status, **request):
        operation = described[path][method]
        values = {"day": name, "order": "slab", "id": request.pop("id", None)}
        answer = api.request(method, path.format(**values), **request)
        assert answer.status_code == status and str(status) in operation.definition.raw["responses"]
        operation.validate_response(answer)
        return answer.json()

    day = "/v1/days/{day}"
    ticket = {"at": 400, "kind": "ticket", "ticket": "1", "order": "slab", "vehicle": "N1"}
    call("POST", f"{day}/events", 201, json=[ticket, tick("a", 430)])
    quotes = [call("POST", f"{day}/quotes", 200, json={"like": "patio"}) for _ in range(2)]
    call("POST", f"{day}/quotes/{{id}}/accept", 201, id=quotes[0]["id"])
    call("POST", f"{day}/quotes/{{id}}/accept", 409, id=quotes[1]["id"])
    book = "id,requested,quantity,outbound\nwall,8:00,4,10"
    call("PUT", f"{day}/orders", 409, content=book)
    call("PUT", f"{day}/orders", 201, content=book, params={"confirm": "true"})
    shared_server.settled(name)
    whole = call("GET", day, 200)
    for part in ("status", "events", "plans", "scenario.json", "orders/{order}/explanation"):
        call("GET", f"{day}/{part}", 200)
    call("POST", "/v1/check", 200, json={key: whole[key] for key in ("scenario", "plan")})
    solve = call("POST", "/v1/solves", 202, json={"scenario": whole["scenario"]})
    call("GET", "/v1/solves/{id}", 200, id=solve["id"], params={"wait": 60})


@pytest.mark.parametrize("mode", ["positive", "negative"])
def test_no_generated_request_gives_a_server_error(described, shared_server, make_day, mode):
    name, tried = make_day(), set()
    operations = [each.ok() for each in described.get_all_operations()]
    for operation in (each for each in operations if not each.path.endswith("/stream")):
        if mode == "negative" and not (operation.body or operation.query):
            continue

        @seed(1)
        @settings(
            max_examples=EXAMPLES,
            deadline=None,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(operation.as_strategy(generation_mode=schemathesis.GenerationMode(mode)))
        def ask(case):
            # A made-up name would only ever reach the 404.
            if "day" in (case.path_parameters or ()) and case.path != "/v1/days/{day}":
                case.path_parameters["day"] = name
            headers = {"Authorization": f"Bearer {TOKEN}"}
            case.call_and_validate(shared_server.url, headers=headers, checks=checks())
            tried.add(case.operation.label)

        ask()
    assert {"POST /v1/days/{day}/events", "PUT /v1/days/{day}", "POST /v1/solves"} <= tried

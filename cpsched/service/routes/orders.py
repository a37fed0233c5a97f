"""A day's orders: uploading the order book, quoting for a new order, and explaining one."""

from typing import Annotated

from fastapi import Path, Query, Response

from cpsched.service import shapes
from cpsched.service.refusals import Refusal
from cpsched.service.routes.common import (
    DayName,
    IfMatch,
    NewDate,
    TheBody,
    TheDay,
    TheService,
    date_of_new_day,
    json_response,
    merged,
    need_own_scenario,
    new_router,
    precondition,
    tagged,
)
from cpsched.service.tasks.answering import explained
from cpsched.service.tasks.books import Reading, Upload, first_book, newer_book
from cpsched.service.tasks.snapshot import with_view
from cpsched.service.web.describing import BYTES, described, ref

router = new_router("/v1/days/{day}", "orders")


@router.put(
    "/orders",
    **described(
        {201: ref("BookReport"), 200: ref("BookReport")},
        *(404, 409, 412, 429, 507),
        body=BYTES,
        takes="application/octet-stream",
    ),
)
async def upload_orders(
    day: DayName,
    body: TheBody,
    service: TheService,
    preview: Annotated[bool, Query(description="Only say what would change.")] = False,
    name: Annotated[str, Query(description="The file's name, for messages.")] = "orders",
    date: NewDate = None,
    if_match: IfMatch = None,
) -> Response:
    """Take an order book as it was saved, and add the events that it implies.

    If there is no such day, one is made from the server's scenario. 200 means nothing was changed.
    """
    settings, reading, upload = service.settings, service.pools.reading, Upload(name, body)
    book: Reading
    if (known := await service.days.find(day)) is None:
        need_own_scenario(service, day)
        book = await reading.call(first_book, upload, settings, date_of_new_day(day, date))
        if book.saved and not preview:
            await service.days.create(day, book.saved)
        revision = 0
    else:
        async with known.booking:
            snapshot = known.snapshot(None)
            book = await reading.call(
                with_view, newer_book, snapshot, upload, known.saved, settings
            )
            revision = len(snapshot.log)
            if book.events and not preview:
                revision = (await known.append(book.events, precondition(known, if_match))).revision
    is_changed = not preview and (known is None or bool(book.events))
    fields = {"revision": revision, "created": known is None, "preview": preview}
    answer = merged(fields, book.report.encode())
    return json_response(answer, 201 if is_changed else 200, tagged(revision))


@router.post("/quotes", **described({200: ref("DayQuote")}, 404, 409, 429, body=ref("Question")))
async def quote(body: TheBody, day: TheDay, service: TheService) -> Response:
    """The times at which a new order can be promised. Nothing is reserved.

    The order's fields may also be the whole body.
    """
    data = shapes.read_json(body)
    if isinstance(data, dict) and "order" not in data:
        own = {key: data.pop(key) for key in shapes.Question.model_fields if key in data}
        data = {"order": data, **own}
    text = await service.quotes.ask(day, shapes.read(shapes.Question, data))
    return json_response(text.encode())


@router.post(
    "/quotes/{id}/accept",
    **described(
        {201: ref("Promised"), 200: ref("Promised")},
        *(404, 409, 429, 507),
        body=ref("Choice"),
        optional=True,
    ),
)
async def accept(
    id: Annotated[str, Path(description="An offer's id, or a quote's.")],
    body: TheBody,
    day: TheDay,
    service: TheService,
) -> Response:
    """Add the order and promise its time. A quote's id means its first offer, or the body's.

    A repeat gives 200. An offer that no longer fits gives 409, with fresh `offers`.
    """
    if "-" not in id:
        choice = shapes.read(shapes.Choice, body.strip() or {}).offer
        id = choice if isinstance(choice, str) else f"{id}-{choice + 1}"
    promised, is_new = await service.quotes.accept(day, id)
    return json_response(promised, 201 if is_new else 200, tagged(promised["revision"]))


@router.get(
    "/orders/{order:path}/explanation", **described({200: ref("DayExplanation")}, 404, 409, 429)
)
async def explain(order: str, day: TheDay, service: TheService) -> Response:
    """Why the order is left out or off its time, and what would change that."""
    if order not in day.state.orders:
        raise Refusal(404, f"day {day.name} has no order {order}")
    await day.first_planned()
    snapshot = day.snapshot(day.basis)
    return json_response(await service.pools.explaining.call(with_view, explained, snapshot, order))

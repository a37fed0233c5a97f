"""A day's orders: uploading the order book, quoting for a new order, and explaining one."""

import json
from contextlib import suppress
from typing import Annotated

from fastapi import Path, Query, Response

from cpsched.service import shapes
from cpsched.service.days.day import Day
from cpsched.service.refusals import Refusal
from cpsched.service.roles import Caller
from cpsched.service.routes.common import (
    DayName,
    IfMatch,
    NewDate,
    TheBody,
    TheCaller,
    TheDay,
    TheService,
    check_revision,
    date_of_new_day,
    json_response,
    merged,
    need_own_scenario,
    new_router,
    tagged,
)
from cpsched.service.service import Service
from cpsched.service.tasks.answering import explained
from cpsched.service.tasks.books import Reading, first_book, newer_book, order_news
from cpsched.service.tasks.columns import with_reading
from cpsched.service.tasks.snapshot import with_view
from cpsched.service.tasks.uploads import Upload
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
    caller: TheCaller,
    preview: Annotated[bool, Query(description="Only say what would change.")] = False,
    name: Annotated[str, Query(description="The file's name, for messages.")] = "orders",
    date: NewDate = None,
    confirm: Annotated[
        str | None, Query(description="A preview's `confirm`, to apply just that; or `true`.")
    ] = None,
    reading: Annotated[
        str | None, Query(description="JSON of `columns`, `keep` and `statuses`, which are kept.")
    ] = None,
    if_match: IfMatch = None,
) -> Response:
    """Take an order book as it was saved, and add the events that it implies.

    If there is no such day, one is made from the server's scenario. 200 means nothing was changed.
    A book that cancels a pour under way, or over half of the orders, needs `confirm`.
    """
    chosen = shapes.read(shapes.BookReading, reading.encode()) if reading else None
    upload = Upload(name, body, chosen.model_dump(exclude_unset=True) if chosen else None)
    settings, pool = service.settings, service.pools.reading
    book: Reading
    if (known := await service.days.find(day)) is None:
        check_revision(if_match, None)
        need_own_scenario(service, day)
        book = await pool.call(first_book, upload, settings, date_of_new_day(day, date))
        if not preview:
            _check_confirmed(book, confirm)
            await service.create_day(day, book.saved)
        revision = 0
    else:
        async with known.booking:
            snapshot = known.snapshot(None)
            book = await pool.call(with_view, newer_book, snapshot, upload, known.saved, settings)
            revision = len(snapshot.log)
            if not preview:
                revision = await _apply(known, book, revision, confirm, if_match, caller)
    if upload.reading and not preview:
        await _keep_reading(service, upload)
    is_changed = not preview and (known is None or bool(book.events))
    fields = {"revision": revision, "created": known is None, "preview": preview}
    answer = merged(fields, book.report.encode())
    return json_response(answer, 201 if is_changed else 200, tagged(revision))


async def _apply(
    day: Day, book: Reading, read_at: int, confirm: str | None, if_match: str | None, caller: Caller
) -> int:
    """The day's revision afterwards."""

    def require() -> None:
        check_revision(if_match, day.revision)
        if confirm and order_news(day.state.log[read_at:]):
            raise _overtaken()
        _check_confirmed(book, confirm)

    revision = read_at
    if book.events:
        revision = (await day.append(book.events, require, caller=caller)).revision
    if book.saved.book != day.saved.book:
        await day.read_books_as(book.saved.book)
    return revision


def _check_confirmed(book: Reading, confirm: str | None) -> None:
    if confirm not in (None, "true", "false", book.token):
        raise _overtaken()
    if book.dangers and confirm not in ("true", book.token):
        remedy = f"if that is meant, send it again with ?confirm={book.token}"
        report = json.loads(book.report)
        members = {key: report[key] for key in ("confirm", "warnings")}
        raise Refusal(409, f"nothing was applied: {'; '.join(book.dangers)}", remedy, None, members)


def _overtaken() -> Refusal:
    return Refusal(409, "the orders have changed since that preview", "look at a fresh one")


async def _keep_reading(service: Service, upload: Upload) -> None:
    """The columns that were chosen serve later days too, where the store keeps the settings."""
    if service.settings.setup:
        setup = json.loads(service.settings.setup)
        setup["orders"] = with_reading(setup["orders"] or {}, upload.reading)
        with suppress(Refusal):  # the book is applied, and its own day has its columns
            await service.save_setup(json.dumps(setup), service.setup_revision)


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
    caller: TheCaller,
) -> Response:
    """Add the order and promise its time. A quote's id means its first offer, or the body's.

    A repeat gives 200. An offer that no longer fits gives 409, with fresh `offers`.
    """
    if "-" not in id:
        choice = shapes.read(shapes.Choice, body.strip() or {}).offer
        id = choice if isinstance(choice, str) else f"{id}-{choice + 1}"
    promised, is_new = await service.quotes.accept(day, id, caller)
    return json_response(promised, 201 if is_new else 200, tagged(promised["revision"]))


@router.get(
    "/orders/{order:path}/explanation", **described({200: ref("DayExplanation")}, 404, 409, 429)
)
async def explain(order: str, day: TheDay, service: TheService) -> Response:
    """Why the order is left out or off its time, and what would change that."""
    if order not in day.state.orders:
        raise Refusal(404, f"day {day.name} has no order {order}")
    await day.first_planned()
    options = {"change_penalty": service.settings.change_penalty}
    arguments = explained, day.snapshot(day.basis), order, options
    return json_response(await service.pools.explaining.call(with_view, *arguments))

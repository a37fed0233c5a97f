"""The board without what a role may not see, and the parts of it for one plant or one truck."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from cpsched.service.board.reading.shapes import AlertRow, Board, LoadRow, OrderRow, TruckRow

T = TypeVar("T")

_MONEY_HEADER = re.compile(
    r"price|pric(ing|ed)|cost|value|amount|total|charge|\bfees?\b|\brate\b|tarif|discount|margin"
    r"|balance|credit|invoic|\bpa(y|id)|\bowe|\b(tax|vat|cod|usd|eur|gbp|cad|mxn|aud|chf)\b"
    r"|precio|preço|importe|monto|valor|saldo|prix|montant|coût|preis|betrag|kosten|prezzo|prijs"
    r"|[$€£¥₹]",
    re.IGNORECASE,
)
_MONEY = re.compile(
    r"(?:[$€£¥₹]|\b(?:USD|EUR|GBP|CAD|MXN|AUD|CHF)) ?\d[\d.,]*"
    r"|(?<![\d.,])\d[\d.,]* ?(?:[$€£¥₹]|(?:USD|EUR|GBP|CAD|MXN|AUD|CHF)\b)"
)
_BARE_NUMBER = re.compile(r"[\W_]*\d[\d\W_]*")
_FOR_DRIVERS = re.compile(
    r"phone|mobil|contact|address|street|postcode|product|slump|strength|grade|aggregate"
    r"|teléfono|telefon|celular|mezcla|mélange|recette|revenimiento|affaissement"
    r"|\b(t[eé]l|cell|zip|lot|plot|gate|door|floor|mix|air|psi|mpa|po)\b",
    re.IGNORECASE,
)
_PHONE = re.compile(r"[+(]?\d(?:[ ().-]{0,2}\d){6,}")
_LEFT_OUT = "it is not in the plan"
_LISTS = ("alerts", "calls", "plants", "trucks", "drivers", "orders", "loads")


def without_money(board: Board) -> Board:
    """Why an order is left out may say what it is worth, and a kept column may be its price."""

    def order(row: OrderRow) -> OrderRow:
        kept = (each for each in row.details.items() if not _may_be_a_price(*each))
        details = {header: _MONEY.sub("…", text) for header, text in kept}
        hidden = {"details": details, "resizing": {}, "reason": row.reason and _LEFT_OUT}
        return row.model_copy(update=hidden)

    def alert(row: AlertRow) -> AlertRow:
        message = row.message.replace(reasons.get(row.order) or _LEFT_OUT, _LEFT_OUT)
        return row.model_copy(update={"message": message, "choices": []})

    reasons: dict[str | None, str | None] = {row.id: row.reason for row in board.orders}
    parts = {"orders": [*map(order, board.orders)], "alerts": [*map(alert, board.alerts)]}
    return _masked(board.model_copy(update=parts | {"proof": "", "calls": []}), _MONEY)


def _may_be_a_price(header: str, text: str) -> bool:
    """A bare number may be one under any header, but for those that a driver is known to need."""
    words = header.replace("_", " ")
    is_unknown = _BARE_NUMBER.fullmatch(text) and not _FOR_DRIVERS.search(words)
    return bool(is_unknown or _MONEY_HEADER.search(words))


def for_viewer(board: Board) -> Board:
    """A board that has no money, less its phone numbers. Any kept column may hold one."""
    orders = [row.model_copy(update={"details": {}}) for row in board.orders]
    return _masked(board.model_copy(update={"orders": orders}), _PHONE)


def _masked(board: Board, secret: re.Pattern[str]) -> Board:
    """Without that in the text that people have typed: jobs' names, and drivers'."""
    typed = {*(row.label for row in board.orders), *(row.driver or "" for row in board.trucks)}
    if not (texts := sorted(filter(secret.search, typed), key=len, reverse=True)):
        return board
    anywhere = re.compile("|".join(map(re.escape, texts)))

    def mask(rows: Iterable[T], field: str) -> list[T]:
        def masked(row: Any) -> Any:
            text = getattr(row, field)
            text = text and anywhere.sub(lambda found: secret.sub("…", found[0]), text)
            return row.model_copy(update={field: text})

        return [*map(masked, rows)]

    plants = [x.model_copy(update={"batches": mask(x.batches, "label")}) for x in board.plants]
    parts = {
        "alerts": mask(board.alerts, "message"),
        "plants": plants,
        "trucks": mask(board.trucks, "driver"),
        "drivers": mask(board.drivers, "name"),
        "orders": mask(board.orders, "label"),
    }
    return board.model_copy(update=parts)


class Parts:
    def __init__(self, board: Board) -> None:
        self._board = board
        self.empty = board.model_copy(update={name: [] for name in _LISTS})
        self.loads_of_order = _grouped(board.loads, lambda load: load.order)
        self._loads = _grouped(board.loads, lambda load: load.truck)
        self._alerts = _grouped(board.alerts, lambda alert: alert.truck)
        self._drivers = _grouped(board.drivers, lambda row: row.id)
        self._orders = {order.id: order for order in board.orders}

    def of_plant(self, plant: str) -> Board:
        """Its batches and alerts, the trucks that it will see, and its orders."""

        def own(load: LoadRow | None) -> LoadRow | None:
            return load if load and load.plant == plant else None

        def seen_from_here(truck: TruckRow) -> TruckRow:
            load, action = own(truck.load), own(truck.load) and truck.action
            shown = {"load": load, "next_load": own(truck.next_load), "action": action}
            return truck.model_copy(update=shown)

        board = self._board
        parts = {
            "alerts": [alert for alert in board.alerts if plant in alert.plants],
            "plants": [row for row in board.plants if row.id == plant],
            "trucks": [seen_from_here(truck) for truck in board.trucks if plant in truck.plants],
            "orders": [order for order in board.orders if plant in order.plants],
            "loads": [load for load in board.loads if load.plant == plant],
        }
        return self.empty.model_copy(update=parts)

    def of_truck(self, truck: TruckRow) -> Board:
        """Its alerts, its loads and their orders."""
        served = dict.fromkeys(load.order for load in self._loads[truck.id])
        parts = {
            "alerts": self._alerts[truck.id],
            "trucks": [truck],
            "drivers": self._drivers[truck.id],
            "orders": [self._orders[name] for name in served if name in self._orders],
            "loads": self._loads[truck.id],
        }
        return self.empty.model_copy(update=parts)


def _grouped(rows: Iterable[T], key: Callable[[T], str | None]) -> dict[str | None, list[T]]:
    groups: dict[str | None, list[T]] = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups

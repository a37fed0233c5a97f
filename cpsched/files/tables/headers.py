"""Which field a column's header names, and in what unit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from cpsched.model.parsing.dates import folded
from cpsched.model.parsing.faults import nearest

ORDER_NAMES = {
    "id": "order, order id, order code, order no, order number, order num, order ref, pedido, "
    "n pedido, no pedido, numero de pedido, codigo de pedido, commande, no commande",
    "label": "description, etiqueta, descripcion",
    "customer": "customer name, client, client name, cliente, nombre del cliente, nom du client, "
    "kunde, kundenname, account name, account, customer code, customer no, customer id, "
    "codigo de cliente, code client",
    "mix": "mix code, mix design, mix id, mix no, product code, product, recipe, mix name, mezcla, "
    "formula, codigo de producto, producto, receta, formule, melange, code produit, produit, "
    "recette, betonsorte, sorte, rezept, rezeptur",
    "work": "work type, type of work, kind of work, pour type, element, usage, usage code, "
    "elemento, ouvrage, bauteil",
    "date": "delivery date, requested date, pour date, ship date, job date, fecha, "
    "fecha de entrega, fecha entrega, date de livraison, date livraison, data, data de entrega, "
    "data di consegna, data consegna, datum, lieferdatum, liefertag, leverdatum",
    "requested": "requested time, requested at, on job time, delivery time, entrega, "
    "hora de entrega, instante de entrega, hora solicitada, solicitada, solicitado",
    "earliest": "earliest time, window start, inicio de ventana",
    "latest": "latest time, window end, fin de ventana",
    "max_early": "adelanto maximo",
    "max_late": "retraso maximo",
    "manufacture": "manufacture time, loading time, fabricacion, tiempo de fabricacion, tf",
    "outbound": "outbound time, to job trvl time, to job travel time, travel time, ida, "
    "tiempo de ida, ti",
    "unload": "unload time, unloading, unloading time, unld time, descarga, tiempo de descarga, tr",
    "return": "return time, to plant trvl time, to plant travel time, vuelta, tiempo de vuelta, tv",
    "wash": "wash time, washdown, job washdown time, lavado, tiempo de lavado",
    "value": "order value, valor, beneficio",
    "unit_value": "unit price, precio unitario, valor unitario",
    "quantity": "qty, order qty, order quantity, volume, cantidad, volumen, quantite",
    "early_penalty": "penalizacion por adelanto, penalizacion adelanto",
    "late_penalty": "penalizacion por retraso, penalizacion retraso",
    "required": "obligatorio",
    "release": "release time",
    "loads": "number of loads, cargas",
    "load_size": "tamano de carga",
    "spacing": "truck spacing, truck spacing mins, interval, intervalo",
    "max_gap": "",
    "gap_penalty": "",
    "breach_cost": "",
    "free_time": "free minutes, free unloading time, allowed time",
    "finish_by": "",
    "shelf_life": "vida util",
    "travel_cost": "",
    "pin.time": "pin, pinned time",
    "pin.plant": "pinned plant",
    "status": "order status, estado, estatus, statut, etat",
    "cancelled": "canceled, cancel, is cancelled, is canceled, cxl, void, voided, deleted, "
    "annule, annulee, anulado, cancelado, storniert, storno",
    "hold": "on hold, held, credit hold, en espera, en attente, gesperrt",
    "will_call": "wc, on call, sur appel, auf abruf",
    "confirmed": "confirmado, confirme, bestatigt",
    "rate": "pour rate, placing rate, delivery rate, unload rate, m3/h, m3/hr, yd3/h, yd3/hr, "
    "cy/h, cy/hr, ritmo",
    "min_load": "minimum load",
    "split": "",
    "needs": "truck needs",
    "pump": "pump type, bomba, pompe",
    "setup": "setup time, pump setup",
    "teardown": "teardown time, pump teardown",
    "notice": "",
    "plus": "",
    "booked": "",
    "lat": "latitude, site lat, site latitude, job lat, job latitude, gps lat, latitud",
    "lon": "longitude, lng, long, site lon, site longitude, job lon, job longitude, gps lon, "
    "longitud",
    "coordinates": "lat lon, lat lng, lat long, lon lat, lng lat, gps, coordenadas, coordonnees",
    "zone": "delivery zone, zone code, zone id, zona",
    "plants": "allowed plants",
}
"""Each field that a table of orders may have, and the other headers known for it."""

DESCRIPTIONS = ("customer", "mix", "work")
"""The fields that an export often has twice, by code and by name. The earliest header is taken."""

BY_PLANT = ("outbound", "return", "manufacture")
"""The fields that may have a column for each plant."""

PLAN_NAMES = {
    "order": "id, " + ORDER_NAMES["id"],
    "deliver": "arrival, arrival time, arrive, arrives, delivery, delivery time, on job time, "
    "llegada, entrega",
    "date": "delivery date, arrival date, fecha",
    "plant": "plant code, plant id, planta",
    "vehicle": "truck, truck code, truck id, vehiculo, camion",
    **dict.fromkeys(("label", "load", "bay", "quantity", "start", "depart", "leave", "back"), ""),
}

_UNITS = {
    "minutes": r"min|mins|minutes?|minutos?|mn",
    "hours": r"h|hrs?|(?:decimal )?hours?|horas?|heures?",
    "seconds": r"s|secs?|seconds?|segundos?",
    "hhmm": r"hhmm",
    "percent": r"(?:%|pct|percent)(?: of value)?(?: ?(?:/|per) ?min(?:ute)?)?",
    "per unit": r"(?:[$€£]|eur|usd|cad|gbp|chf)? ?(?:/|per) ?(?:m3|yd3?|cy|t|ton|tonne|unit)",
    "plain": r"m\^?3|yds?3?|cy|cbm|t|tons?|tonnes?|h?h:mm(?::ss)?|time|local|text|count|y/n|yes/no"
    r"|(?:[a-z]{0,2}\$|[€£¥]|eur|euros?|usd|cad|gbp|chf|aud)?(?: ?(?:/|per) ?min(?:ute)?)?",
    "quantity per hour": r"(?:m\^?3|yds?3?|cy|cbm|t) ?(?:/|per| ) ?(?:h|hr|hour)|m3p?h|cyp?h",
    "money per hour": r"(?:[a-z]{0,2}\$|[€£¥]|eur|usd|cad|gbp|chf|aud)? ?(?:/|per) ?(?:h|hr|hour)",
    "foreign": r"km|mi|miles?|d|days?|utc|gmt|cents?|thousands?|millions?|[km] ?(?:[$€£]|eur|usd)"
    r"|[$€£]? ?(?:[km]|x? ?1?[ ,.']?000s?)|.*(?:/|per ) ?(?:h|hr|hour|km|mi|mile|load)"
    r"|(?:m\^?3|yds?3?|cy) ?(?:/|per) ?min(?:ute)?|mm:ss|(?:hours|thousands|millions)\b.*"
    r"|or .+",  # a second unit, from a row of units, that contradicts the header's own
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


@dataclass(frozen=True)
class Match:
    """`field` is dotted for part of one, as in `outbound.P1`. The lowest `rank` is the surest."""

    field: str
    rank: int
    unit: str = "plain"
    has_bare_unit: bool = False


@lru_cache(maxsize=4096)
def squeezed(text: str) -> str:
    """A header without its case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", folded(text.replace("º", "o").replace("°", "o")))


def unit_named(text: str) -> str | None:
    """The kind of unit that the text is, with or without brackets."""
    text = folded(text).strip("()[]. ").removeprefix("in ").removeprefix("en ")
    return next((kind for kind, form in _UNITS.items() if re.fullmatch(form, text)), None)


def split_unit(header: str) -> tuple[str, str, bool]:
    """The header's name, its unit, and whether the unit stood outside brackets."""
    text = folded(header[:200]).strip(" *:")
    for found in reversed([*_BRACKETS.finditer(text)]):
        if unit := unit_named(found[1]):
            return text[: found.start()] + text[found.end() :], unit, False
    if rate := re.search(rf"(?<=.) ({_UNITS['quantity per hour']})$", text.replace("_", " ")):
        return text[: rate.start()], "quantity per hour", True
    for found in re.finditer(r"[ _,/-]+|(?=[%$€£])", text):
        tail = text[found.end() :].replace("_", " ")
        is_outside = text.count("(", 0, found.start()) == text.count(")", 0, found.start())
        if found.start() and tail and is_outside and (unit := unit_named(tail)):
            return text[: found.start()], unit, True
    return text, "plain", False


class Vocabulary:
    """The headers that one kind of table may have."""

    def __init__(self, names: Mapping[str, str], plants: list[str] | None = None) -> None:
        self._fields: dict[str, tuple[str, int]] = {}
        for field, others in names.items():
            for rank, name in [*((1, other) for other in others.split(", ") if other), (0, field)]:
                self._fields[squeezed(name)] = field, rank
        self._plants = {squeezed(plant): plant for plant in plants or ()}
        if len(self._plants) < len(set(plants or ())):
            self._plants = {}  # ids that differ only in case or punctuation must be mapped
        self._by_plant = [
            (name, field, rank) for name, (field, rank) in self._fields.items() if field in BY_PLANT
        ]

    def match(self, header: str) -> Match | None:
        if not any(map(str.isalpha, header[:200])):
            return None
        name, unit, is_bare = split_unit(header)
        # A plant may be called S or T, and so look like a unit.
        if (found := self._known(header)) and (
            "." in found[0] or unit == "plain" or not self._known(name)
        ):
            return Match(*found, unit if squeezed(name) == squeezed(header) else "plain")
        if unit == "per unit" and squeezed(name) in ("value", "price", "precio", "valor"):
            return Match("unit_value", 1) if "unitvalue" in self._fields else None
        if found := self._known(name):
            return Match(*found, unit, is_bare)
        found = self._known(_BRACKETS.sub("", name))
        if found and found[0] not in ("outbound", "return"):  # there it would be a plant
            return Match(found[0], 2, unit)
        return None

    def _known(self, text: str) -> tuple[str, int] | None:
        name = squeezed(text[:200])
        if name in self._fields:
            return self._fields[name]
        for start, field, rank in self._by_plant:
            if name.startswith(start):
                rest = name.removeprefix(start)
                if plant := self._plants.get(rest) or self._plants.get(rest.removeprefix("from")):
                    return f"{field}.{plant}", rank
        return None

    def preference(self, header: str) -> int:
        """The header's place among those known. A field's earlier headers are the better ones."""
        known, name = [*self._fields], squeezed(header)
        return known.index(name) if name in known else len(known)

    def resembles(self, header: str) -> str | None:
        """The field that an unknown header looks like."""
        name = squeezed(split_unit(header)[0])
        close = nearest(name, tuple(self._fields), 0.8)
        close = close or next((s for s in ("outbound", "return") if name.startswith(s)), None)
        return self._fields[close][0] if close in self._fields else None

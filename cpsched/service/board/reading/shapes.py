"""What the board's routes return. Times are minutes from the scenario's minute 0."""

from typing import Any, Literal

from pydantic import BaseModel, Field

TruckStatus = Literal[
    "at-plant", "loading", "to-job", "on-job", "pouring", "returning", "on-break", "down"
]
OrderState = Literal[
    "left-out", "under-way", "new", "will-call", "planned", "paused", "hold", "done", "cancelled"
]
DriverState = Literal["may-go", "on-break", "in", "due", "not-called", "gone"]
LoadState = Literal["reserved", "planned", "on-road", "delivered", "wasted"]


class Action(BaseModel):
    """One click. To do it, post `event` with the present minute in `at` and in each of `stamps`.

    The event's id is the same for everyone who sees this state, so it can happen only once.
    """

    label: str
    event: dict[str, Any]
    stamps: list[str]


class Place(BaseModel):
    """The circle around a plant or a site. `radius` is in metres."""

    lat: float
    lon: float
    radius: float


class LoadRow(BaseModel):
    """`times` has each step. Those not in `reported` are planned or projected."""

    order: str
    number: int
    state: LoadState
    truck: str
    plant: str
    to: str
    quantity: float | None
    times: dict[str, int]
    reported: list[str]
    ticket: str | None
    status: Literal["rejected", "void"] | None
    returned: float | None = Field(description="The quantity that was brought back.")


class Errand(BaseModel):
    """A transfer or a break."""

    start: int
    end: int
    words: str


class BreakRow(BaseModel):
    start: int
    end: int
    is_reported: bool


class TruckRow(BaseModel):
    """`id` names the truck in events. `place` is the plant that it is at, or will next be at."""

    id: str
    driver: str | None
    home: str
    size: float | None
    tags: list[str]
    status: TruckStatus
    since: int | None = Field(description="When this status began, if that is known.")
    due: int | None = Field(description="When this status should end.")
    is_overdue: bool
    is_off_duty: bool
    place: str
    plants: list[str] = Field(description="Its place, and the plants of this load and its next.")
    note: str
    load: LoadRow | None = Field(description="The load that it is out on.")
    next_load: LoadRow | None
    errands: list[Errand]
    action: Action | None = Field(description="Reports its next step.")


class DriverRow(BaseModel):
    """The driver of truck `id`, in the shift that is under way or comes next."""

    id: str
    name: str | None
    home: str
    state: DriverState
    start: int | None = Field(description="When they came, or are to come.")
    end: int | None = Field(description="When they went, or are planned to finish.")
    breaks: list[BreakRow] = Field(description="Those that are reported, and those to come.")
    overtime: int = Field(description="The minutes of it in the planned day.")
    warning: str = Field(description="Overtime, the longest day or a break that is near.")
    actions: list[Action]


class BatchRow(BaseModel):
    """A load to make. With a `hindrance`, the dispatcher should look again before the action."""

    load: LoadRow
    of: int = Field(description="How many loads its order has.")
    label: str
    mix: str
    note: str
    hindrance: str | None
    action: Action


class PlantRow(BaseModel):
    id: str
    place: Place | None
    is_down: bool
    down_until: int | None
    batches: list[BatchRow]
    more: int = Field(description="How many loads it has to make after these.")


class OrderRow(BaseModel):
    """The three amounts are quantities, or counts of loads if the order has no `quantity`."""

    id: str
    label: str
    mix: str
    details: dict[str, str]
    place: Place | None
    state: OrderState
    status: str
    plants: list[str]
    requested: int
    window: tuple[int, int]
    promised: int | None
    quantity: float | None
    plus: bool
    rate: float | None
    spacing: int | None
    pace: str = Field(description="How fast its crew places, if that is not as ordered.")
    paused_until: int | None
    released_as: str = Field(description="The status that it has once a hold is over.")
    because: str = Field(description="Why the latest plan changed its loads, if it did.")
    delivered: float
    on_road: float
    due: float
    next_arrival: int | None
    minutes_late: int = Field(description="Of its first load; 0 if that counts as on time.")
    reason: str | None = Field(description="Why it is left out.")
    resizing: dict[str, float] = Field(
        description="Fields to send with a new quantity, to keep its price and its size of load."
    )


class Choice(BaseModel):
    label: str
    event: dict[str, Any]


class AlertRow(BaseModel):
    """`choices` are events that would settle it. They lack only `id` and `at`."""

    kind: str
    title: str
    is_urgent: bool
    message: str
    order: str | None = None
    truck: str | None = None
    plants: list[str] = Field(description="Empty if it concerns every plant.")
    choices: list[Choice] = []


class CallRow(BaseModel):
    """Whom to phone: the customer of `order`, or the driver of `truck`.

    `was` is the time that they were last told, and `now` is null if they get nothing.
    """

    id: int
    order: str | None
    truck: str | None
    name: str
    phone: str
    was: int | None
    now: int | None
    because: str
    plants: list[str]
    is_ticked: bool
    is_past: bool = Field(
        description="The truck has come or is not wanted, or the driver has begun."
    )


class Board(BaseModel):
    """Tickets show at once. What is still to come follows the plan of revision `planned`."""

    name: str | None
    date: str | None
    revision: int
    planned: int | None
    now: int | None
    clock_shifts: list[tuple[int, int]] = Field(
        description="From each of these minutes on, how far the clock is ahead of the count."
    )
    unit: str
    zones: list[str]
    has_coordinates: bool
    needed: list[str] = Field(description="Durations that a new order must give: no default does.")
    is_published: bool = Field(description="Whether people are working to the plan.")
    proof: str = Field(description="How good the plan is known to be, in a few words.")
    alerts: list[AlertRow]
    calls: list[CallRow] = Field(description="Those to make come first, the soonest at the top.")
    plants: list[PlantRow]
    trucks: list[TruckRow]
    drivers: list[DriverRow] = Field(description="By home, and then by start: the call-in list.")
    orders: list[OrderRow]
    loads: list[LoadRow]

    def as_json(self) -> bytes:
        return self.model_dump_json().encode()


class LogRow(BaseModel):
    """`undo` takes the event back or, if it `is_void`, restores it. It lacks only `at`.

    The row of a whole order book has `undo_all` instead.
    """

    id: str
    at: int
    words: str
    by: str | None = Field(description="The name of the token that sent it.")
    is_void: bool
    undo: dict[str, str] | None
    undo_all: list[dict[str, str]] = []


class LogPage(BaseModel):
    """The latest events come first. `more` counts the earlier ones that match."""

    rows: list[LogRow]
    more: int

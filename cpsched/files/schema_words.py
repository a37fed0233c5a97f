"""What the scenario's JSON Schema says of each key, for an editor to show."""

SCENARIO = {
    "$schema": "Where an editor finds this schema.",
    "format": "The format's version: 1, or 2 for one that uses the fields of real fleets.",
    "name": "A title.",
    "date": "The day whose midnight is minute 0, as 2026-04-03.",
    "timezone": "The date's time zone, such as Europe/Madrid.",
    "times": "How to read a time typed 0730, 7.30 or 28800: hhmm, minutes or seconds.",
    "dates": "How to read 03/04/2026: dmy or mdy.",
    "decimal": "The decimal mark, for a number such as 1,200: point or comma.",
    "unit": "The unit of every quantity, such as m³. Default the first that is given.",
    "plant": "The one plant.",
    "plants": "Several plants.",
    "vehicles": "A table that holds the trucks, with a column for each one's plant.",
    "vehicle_defaults": "Truck fields, for the trucks that leave them out.",
    "pumps": "Each kind of pump, and how many there are.",
    "travel": "How to work out travel times from coordinates or zones. {} takes the defaults.",
    "vehicle_during_manufacture": "Whether a load being made holds a vehicle. Default true.",
    "on_time_within": "Minutes from `requested` within which an order is on time. Default 0.",
    "noise": "How far times stray, or none. Default none, and {} on a day with tickets.",
    "traffic": 'How many times as long drives take in some hours, as {"7:00-9:00": 1.4}.',
    "learned": "The file that `cpsched learn` wrote, or its figures, or none.",
    "mixes": "What a unit of each mix takes, as {C30: {cement: 320}}, or the table that says.",
    "defaults": "Order fields, for the orders that leave them out.",
    "orders": "A list of orders, or the table that holds them.",
    "tickets": "How to read a table of tickets.",
}
NOISE = {
    "drive": "The standard deviation of one drive, as a share. Default 15%.",
    "unload": "That of one unloading. Default 20%.",
    "crew": "That of a crew's pace over a whole pour. Default 35%.",
}
LEARNED = {
    "pace": "Lines of {customer or work, factor}: unloading takes that many times as long.",
    "drives": "Lines of {plant or place, factor}: drives take that many times as long.",
    "traffic": "Lines of {hours, factor}, in place of the scenario's traffic.",
    "loading": "Lines of {plant, minutes}, in place of each order's manufacture.",
    "washing": "Lines of {plant, minutes}, in place of each order's wash.",
    "noise": "Any of drive, unload and crew, in place of the scenario's.",
}
_PLACE = {
    "lat": "Degrees north, as 40.4168. South is negative.",
    "lon": "Degrees east, as -3.7038. West is negative.",
    "radius": "Metres within which a truck's position counts as there. Default 150.",
}
TRAVEL = {
    "speed": "Km/h along the straight line × detour, or as 25 mph. Default 40.",
    "detour": "How many times longer roads are than the straight line. Default 1.3.",
    "osrm": "The address of an OSRM server, to use road times instead.",
    "off_road": "The most km from a place to the server's nearest road. Default 1.",
    "timeout": "Seconds to wait for each of the server's answers. Default 15.",
    "cache_days": "Days for which the server's answers are kept; 0 keeps none. Default 30.",
    "scale": "Multiplies each worked-out time. Default 1.",
    "extra": "Minutes added to each, after scale. Default 0.",
    "nearest": "How many of its nearest plants may serve an order, or `all`. Default 4.",
    "farthest": "The most km in a straight line from a plant to a site. Default 100.",
    "zones": "{zone: {plant: minutes}}, or the table that holds them.",
}
PLANT = {
    "id": "The plant's name. Default `plant`.",
    "capacity": "Loads that can be made at once.",
    "vehicles": "How many vehicles, or a list of their names or of their fields.",
    "opens": "No load starts before this. A clock time repeats daily.",
    "closes": "No load departs after this. A clock time repeats daily.",
    "closed": "Pairs [from, to] in which nothing is made.",
    "travel": "Minutes to drive empty to other plants: {plant: minutes}.",
    **_PLACE,
}
VEHICLE = {
    "id": "The truck's name.",
    "count": "That many trucks alike, numbered within the plant.",
    "size": "The most that it carries. Default no limit.",
    "unload": "Its minutes at any site, in place of the order's unload and rate.",
    "tags": "What it has. An order's needs must all be among them.",
    "lent_by": "The plant that it belongs to, if it works from this one for the day.",
    "roams": "Whether it may load at other plants. Default false.",
    "starts": "Its day begins no sooner. A clock time repeats daily.",
    "ends": "Its day ends no later. A clock time repeats daily.",
    "longest_day": "The most minutes that its day may last.",
    "break": "The driver's break, or a list of them.",
    "cost": "Money, if it is used at all. Default 0.",
    "time_cost": "Money for each minute of its day, or by the hour as 45/h. Default 0.",
    "transfer_cost": "Money for each minute of an empty drive between plants. Default 0.",
    "driver": "The name of its driver, to show.",
    "notice": "Minutes that a driver who is not at work needs to start sooner than told. "
    "Default 45.",
    "pre_trip": "Paid minutes before its first trip. Default 0.",
    "min_paid": "A day that is worked is paid for at least this long. Default 0.",
    "overtime": "What the minutes of a long day cost.",
}
OVERTIME = {
    "after": "The minutes of a day that cost the truck's own time_cost.",
    "time_cost": "Money for each later minute, or by the hour as 67.5/h.",
}
BREAK = {
    "minutes": "How long the truck is idle on end.",
    "earliest": "The break starts no sooner.",
    "latest": "The break starts no later.",
    "within": "In place of earliest and latest: it starts within so long of the day's beginning.",
}
ORDER = {
    "id": "The order's own name.",
    "label": "Free text shown beside it.",
    "customer": "Who ordered it.",
    "mix": "The mix design's name or code.",
    "work": "The kind of work, such as slab or wall. A pace is learned for each.",
    "requested": "When the first load should arrive.",
    "earliest": "The first load arrives no sooner.",
    "latest": "The first load arrives no later.",
    "max_early": "Minutes by which the first load may be early. Default 0.",
    "max_late": "Minutes by which the first load may be late. Default 0.",
    "manufacture": "Minutes to make and load one load, or {plant: minutes}.",
    "outbound": "Minutes to the site, or {plant: minutes} for the plants that may serve it.",
    "unload": "Minutes at the site.",
    "return": "Minutes back, in the same forms as outbound. Default outbound.",
    "wash": "Minutes more before the vehicle is free. Default 0.",
    "value": "What the whole order is worth on time. Default quantity, else 1.",
    "unit_value": "What each unit of quantity is worth.",
    "quantity": "How much is ordered. Needs loads, load_size, or trucks with a size.",
    "early_penalty": "For each minute early: money, a share such as 1.5%, or steps.",
    "late_penalty": "For each minute late: money, a share such as 1.5%, or steps.",
    "required": "Whether it must be served. Default false.",
    "release": "Manufacture starts no sooner.",
    "loads": "How many truckloads. Default 1.",
    "load_size": "The most that one load carries.",
    "spacing": "Least minutes between one arrival and the next. Default unload.",
    "max_gap": "Most minutes by which that step may exceed spacing. Default 0.",
    "gap_penalty": "Money for each such minute. Default 0.",
    "breach_cost": "Money lost when its pour waits past max_gap. Default a fifth of a load.",
    "free_time": "Minutes that each load may be on site before the time is billable.",
    "finish_by": "The last load is unloaded by then.",
    "shelf_life": "Most minutes from the start of manufacture to the end of unloading.",
    "travel_cost": "Money for each minute that a load is driven out and back. Default 0.",
    "pin": "Serve it at this first arrival, from this plant, or both.",
    "rate": "Quantity placed in an hour. It adds to each load's unloading.",
    "min_load": "A load carries less, so as not to leave under this much. Default 0.",
    "split": "Whether its loads may come from different plants. Default false.",
    "needs": "Tags that its trucks must have.",
    "pump": "The kind of pump that it holds, from `pumps`.",
    "setup": "Minutes before the first arrival from which the pump is held. Default 0.",
    "teardown": "Minutes after the last load leaves until the pump is free. Default 0.",
    "status": "firm, will-call, hold or cancelled. Default firm.",
    "booked": "When the order comes in. Planning does not read it.",
    "notice": "Minutes that an unconfirmed will-call stays ahead of now. Default 60.",
    "plus": "Whether one more load is reserved after the last, as with a quantity of 12+.",
    "details": "Text by name, such as an address or a phone number, kept as typed.",
    **_PLACE,
    "zone": "Its zone, among the `zones` under `travel`.",
    "plants": "The only plants that may serve it.",
}
STEP = {
    "after": "Minutes past which this rate applies. Default 0.",
    "rate": "Money for each minute, or a share of the value such as 1%.",
    "share": "Whether a rate without a % sign is a percentage.",
}
PIN = {"time": "The first arrival.", "plant": "The plant that serves it."}
TABLE = {
    "file": "A CSV, TSV, xlsx, xls or ods file, relative to the scenario.",
    "sheet": "The sheet, where several could hold the table.",
    "encoding": "A text file's encoding, such as windows-1250. Default UTF-8, else Windows-1252.",
    "columns": "For each field, its column's header, or `none` to take no column for it.",
    "where": "For a column, the values of the rows to keep.",
}
ORDER_TABLE = TABLE | {
    "statuses": "For each of your own statuses: firm, will-call, hold or cancelled.",
    "keep": "The columns that become each order's details.",
}
TICKET_TABLE = {key: text for key, text in TABLE.items() if key != "file"} | {
    "statuses": "For each of your own statuses: ok, rejected or void."
}
COLUMN = {
    "column": "The column's header.",
    "missing": "Cells that mean `not given`.",
    "missing_above": "A number above this means `not given`.",
    "scale": "Multiplies each number, exactly and before any rounding. It may be written 1/60.",
    "at_least": "A floor, applied after scale.",
    "at_most": "A ceiling, applied after scale.",
}

"""The most that cpsched reads. Each is far above real use, and past it input is refused at once."""

FILE_BYTES = 100_000_000
UNPACKED_BYTES = 500_000_000
SHEET_CELLS = 20_000_000
SHEET_ROWS = 1_048_576
COLUMNS = 2_000
NESTING = 20
KEYS = 2_000
ALIASED_VALUES = 5_000_000

ORDERS = 200_000
LOADS_IN_ORDER = 2_000
LOADS = 1_000_000
PLANTS = 1_000
FLEET = 100_000
"""Bays, or vehicles, at one plant."""
VEHICLES = 1_000_000
TAGS = 100
"""On one truck, or needed by one order."""
PUMPS = 1_000
"""Kinds of pump, and pumps of one kind."""
DETAILS = 200
"""Of one order."""
HOURLY_COST_PLACES = 4
"""A cost by the hour is rounded to this many decimal places of money a minute."""

HORIZON_DAYS = 400
MINUTES = HORIZON_DAYS * 1440
"""The longest duration, and how far a time may lie either side of minute 0."""

AMOUNT_DIGITS = 15
DECIMAL_PLACES = 30
TEXT_LENGTH = 2_000

FAULTS = 1_000
"""Reading stops once it has found this many."""

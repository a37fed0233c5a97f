"""What stands around every route: access checks, limits, errors and the description."""

"""The routes of the exact model of real fleets: trips, their order, days, breaks and costs."""

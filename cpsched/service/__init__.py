"""The HTTP service: live days on a durable store, planned in worker processes."""

"""Road times from a routing server."""

"""The figures that `/metrics` gives to Prometheus."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

_BUCKETS = (0.005, 0.025, 0.1, 0.5, 1, 2, 5, 15, 60)


class Metrics:
    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.requests = self._histogram(
            "request_seconds", "Time until the answer begins.", "method", "route", "status"
        )
        self.searches = self._histogram(
            "search_seconds", "Time for a day's search, with its wait.", "kind", "outcome"
        )
        self.events = Counter("cpsched_events", "Events posted and stored.", registry=self.registry)
        self.streams = self._gauge("streams", "Open streams.")
        self.days = self._gauge("open_days", "Days that are held in memory.")
        self.stale = self._gauge("stale_days", "Days whose last search failed.")
        self.unplanned = self._gauge("unplanned_events", "Events that no plan reflects yet.")
        self.waiting = self._gauge("waiting_tasks", "Tasks that wait for a worker.", "pool")
        self.running = self._gauge("running_tasks", "Tasks that are on a worker.", "pool")
        self.store = self._gauge("store_bytes", "Bytes of the store that are in use.")
        self.allowance = self._gauge("store_allowance_bytes", "The most that the store may take.")

    def _histogram(self, name: str, text: str, *labels: str) -> Histogram:
        return Histogram(f"cpsched_{name}", text, labels, registry=self.registry, buckets=_BUCKETS)

    def _gauge(self, name: str, text: str, *labels: str) -> Gauge:
        return Gauge(f"cpsched_{name}", text, labels, registry=self.registry)

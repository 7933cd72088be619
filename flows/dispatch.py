"""Noticing what is new, in the inbox, the rule books and the database, and telling Prefect of it."""

import time

from prefect.client.orchestration import SyncPrefectClient
from prefect.events import Event, Resource

from ..infra.database.work import Kind, add_work
from ..infra.rule_books import own_rule_texts
from ..infra.service_settings import ServiceSettings
from ..infra.store import Store
from .service import TRIGGERED, event_name, event_resource

# Prefect may drop an event, and a repeat is harmless. Work that has failed is left to the sweep.
REPEAT_SECONDS = 10


class Dispatcher:
    def __init__(self, store: Store, settings: ServiceSettings, client: SyncPrefectClient) -> None:
        self.store, self.settings, self.client = store, settings, client
        self._emitted_at: dict[int, float] = {}
        self._books: object = None

    def dispatch(self) -> None:
        """Emit one event for each kind of work that has something new, or something still not done."""
        self._notice_changed_series()
        pending = [item for job in TRIGGERED.values() for item in job.pending(self.store)]
        moment = time.monotonic()
        new: dict[Kind, list[int]] = {}
        for item in pending:
            last = self._emitted_at.get(item.id)
            if last is None or (not item.failure and moment - last > REPEAT_SECONDS):
                new.setdefault(item.kind, []).append(item.id)
        resource = Resource({"prefect.resource.id": event_resource(self.settings)})
        events = [
            Event(event=event_name(kind), resource=resource, payload={"work": ids[:100]})
            for kind, ids in new.items()
        ]
        if events:
            # Not `emit_event`, which does not say if the server was down.
            self.client.request("POST", "/events", json=[event.model_dump(mode="json") for event in events])
        earlier = {item.id: self._emitted_at.get(item.id, moment) for item in pending}
        self._emitted_at = earlier | {number: moment for ids in new.values() for number in ids}

    def _notice_changed_series(self) -> None:
        """A changed rule book can make months due without any new input. So can an upgrade."""
        if (books := own_rule_texts(self.store.home)) != self._books:
            with self.store.database.write() as connection:
                add_work(connection, Kind.SERIES_CHANGED, "")
            self._books = books

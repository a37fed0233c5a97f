"""Parts of a plan that are written differently in its two formats."""

from collections.abc import Collection
from typing import Any

from pydantic import SerializerFunctionWrapHandler, model_serializer

from cpsched.model.base import Frozen


class Versioned(Frozen):
    """A model that format 2 gave more fields, which are not written where format 1 will do."""

    def unwritten(self, format: int | None = None) -> Collection[str]:
        """The fields to leave out in a plan of that format, or with None, outside any plan."""
        raise NotImplementedError

    @model_serializer(mode="wrap")
    def _dump(self, handler: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        # With a return type, pydantic would describe the model by that type in JSON Schemas.
        return self._as_written(handler(self))

    def _as_written(self, dump: dict[str, Any], format: int | None = None) -> dict[str, Any]:
        for name in self.unwritten(format):
            dump.pop(name, None)
        return dump

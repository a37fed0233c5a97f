"""The base of every stored model."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sized
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, ClassVar, Self, cast

from pydantic import (
    BaseModel,
    ConfigDict,
    SerializerFunctionWrapHandler,
    TypeAdapter,
    ValidationError,
    model_serializer,
    model_validator,
)

from cpsched.model.parsing.faults import Fault, faults_of, nearest, rejection, unknown_key


class Frozen(BaseModel):
    """Immutable, and strict about unknown keys. Every fault is reported, not just the first."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        populate_by_name=True,
        coerce_numbers_to_str=True,
        hide_input_in_errors=True,
    )

    RULES: ClassVar[tuple[Callable[[Any], Iterable[Fault]], ...]] = ()
    """Checks that span several fields."""

    def __hash__(self) -> int:
        """Mappings cannot be hashed, so they are left out."""
        return hash(tuple(value for value in self.__dict__.values() if type(value) is not dict))

    @model_validator(mode="wrap")
    @classmethod
    def _validate(cls, given: Any, handler: Callable[[Any], Self]) -> Self:
        return cls._build(given, handler) if isinstance(given, dict) else handler(given)

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        """The fields, with any shorthand that spans several of them written out."""
        return given

    @classmethod
    def _build(cls, given: dict[str, Any], handler: Callable[[Any], Self]) -> Self:
        try:
            built = handler(cls._spell_out(given))
        except ValidationError as error:
            faults = cls._name_unknown_keys(given, faults_of(error))
            if cls.RULES:
                faults += broken_rules(cls.RULES, cls.salvage(given))
        else:
            faults = [fault for rule in cls.RULES for fault in rule(built)]
            if not faults:
                return built
        raise rejection(cls.__name__, faults)

    @classmethod
    def _name_unknown_keys(cls, given: dict[str, Any], faults: list[Fault]) -> list[Fault]:
        known = keys_of(cls)
        unknown = {key: None for key in given if key not in known and key not in cls.model_fields}
        meant = {nearest(str(key), tuple(known)) for key in unknown} - given.keys()
        rest = [
            fault for fault in faults if fault.at[0] not in unknown and fault.at[0] not in meant
        ]
        return [unknown_key(key, known) for key in unknown] + rest

    @classmethod
    def salvage(cls, given: dict[str, Any]) -> Self:
        """A model that lacks the fields at fault, so that rules on the others can still run."""
        known, values, unsound = keys_of(cls), {}, []
        for key, value in cls._spell_out(given).items():
            if key not in known:
                unsound.append(known.get(nearest(str(key), tuple(known)) or ""))
                continue
            try:
                values[known[key]] = read_field(cls, key, value)
            except ValidationError:
                unsound.append(known[key])
        partial = cls.model_construct(**values)
        for name in unsound:
            if name is not None and name not in values:
                partial.__dict__.pop(name, None)
        return cast(Self, partial)


def broken_rules(rules: Iterable[Callable[..., Iterable[Fault]]], *models: Any) -> list[Fault]:
    """The faults found in salvaged models. A rule stops where it needs a field that is lacking."""
    faults: list[Fault] = []
    for rule in rules:
        with suppress(AttributeError):
            faults.extend(rule(*models))
    return faults


@cache
def keys_of(model: type[BaseModel]) -> Mapping[str, str]:
    """Each key as files spell it, with the name of its attribute."""
    return {about.alias or name: name for name, about in model.model_fields.items()}


def read_field(model: type[BaseModel], key: str, given: Any) -> Any:
    """One field's value, read as the model would read it."""
    return _adapter(model, key).validate_python(given)


@cache
def _adapter(model: type[BaseModel], key: str) -> TypeAdapter[Any]:
    about = model.model_fields[keys_of(model)[key]]
    return TypeAdapter(Annotated[about.annotation, None, *about.metadata])  # type: ignore[arg-type]


class Sparse(Frozen):
    """A model that is written without those of its `OPTIONAL` fields that say nothing."""

    OPTIONAL: ClassVar[Collection[str]] = ()

    def unwritten(self) -> Collection[str]:
        fields = self.__dict__
        return [name for name in self.OPTIONAL if _is_blank(fields[name])]

    @model_serializer(mode="wrap")
    def _dump(self, handler: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        # With a return type, pydantic would describe the model by that type in JSON Schemas.
        dump = handler(self)
        for name in self.unwritten():
            dump.pop(name, None)
        return dump


def _is_blank(value: object) -> bool:
    """A number is never blank, not even 0."""
    return value is None or value is False or (isinstance(value, Sized) and not len(value))

"""The public interface of the `cpsched` that is imported, as plain data.

Run as a script with a release first on PYTHONPATH, it prints that release's frozen description.
"""

import ast
import dataclasses
import enum
import inspect
import json
import sys
import textwrap
import typing
from functools import cached_property

import pydantic
import typer.main

import cpsched
from cpsched.cli import app
from cpsched.dispatch.simulate.draws import Draws
from cpsched.dispatch.simulate.following import Follower
from cpsched.dispatch.simulate.world import World
from cpsched.model.live.state import State
from cpsched.solvers.fast.jit import warm_up

DEEP = (State, Draws, Follower, World)
"""The classes that the docs import from inside the package."""
REQUIRED = "(required)"
POSITIONAL = ("positional_only", "positional_or_keyword", "argument")


def describe():
    """Each public thing by name, with its kind and, if it can be called, its parameters."""
    exported = {name: getattr(cpsched, name) for name in cpsched.__all__}
    things = {"solvers.fast.jit.warm_up": _function(warm_up), **_commands()}
    waiting = list(DEEP)
    for name, thing in exported.items():
        things[f"cpsched.{name}"] = {"kind": "class"} if _is_ours(thing) else _function(thing)
        waiting += [thing] if _is_ours(thing) else _classes_returned(thing)
    seen = set()
    while waiting:
        if (cls := waiting.pop()) not in seen:
            seen.add(cls)
            things |= _class(cls, is_exported=cls in (*exported.values(), *DEEP))
            waiting += _classes_reached(cls)
    return dict(sorted(things.items()))


def breaks(released, current):
    """A line for each way in which a program written for `released` could now fail."""
    for name, was in released.items():
        now = current.get(name)
        if now is None:
            yield f"{name} is gone"
        elif now["kind"] != was["kind"] or now.get("value") != was.get("value"):
            yield f"{name} was {was} and is {now}"
        else:
            lost = set(was.get("bases", ())) - set(now.get("bases", ()))
            yield from (f"{name} is no longer a {base}" for base in sorted(lost))
            if "parameters" in was:
                changes = _parameter_breaks(was["parameters"], now["parameters"])
                yield from (f"{name}: {change}" for change in changes)


def _parameter_breaks(released, current):
    """Parameters are {name: [kind, default]}. A required one may gain a default."""
    for name, (kind, default) in released.items():
        if name not in current:
            yield f"{name} is gone"
        elif current[name][0] != kind or default not in (REQUIRED, current[name][1]):
            yield f"{name} was {[kind, default]} and is {current[name]}"
    for name, (_, default) in current.items():
        if name not in released and default == REQUIRED:
            yield f"{name} is new and required"
    was, now = (
        [name for name, (kind, _) in parameters.items() if kind in POSITIONAL]
        for parameters in (released, current)
    )
    if now[: len(was)] != was:
        yield f"the order was {was} and is {now}"


def _is_ours(thing):
    return isinstance(thing, type) and thing.__module__.startswith("cpsched.")


def _function(function):
    def default(parameter):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            return "(any)"
        if isinstance(parameter.default, pydantic.BaseModel):
            return repr(parameter.default.model_dump(exclude_defaults=True))
        return REQUIRED if parameter.default is parameter.empty else repr(parameter.default)

    parameters = inspect.signature(function).parameters.items()
    described = {name: [each.kind.name.lower(), default(each)] for name, each in parameters}
    return {"kind": "function", "parameters": described}


def _members(cls):
    """The public names that cpsched's own classes define, without those of pydantic or tuple."""
    own = [base for base in reversed(cls.__mro__) if _is_ours(base)]
    members = {name: member for base in own for name, member in vars(base).items()}
    return {
        name: getattr(member, "__func__", member)
        for name, member in members.items()
        if not name.startswith(("_", "model_"))
    }


def _fields(cls):
    if issubclass(cls, pydantic.BaseModel):
        return {name: field.annotation for name, field in cls.model_fields.items()}
    if dataclasses.is_dataclass(cls) or issubclass(cls, tuple):
        return {name: hint for name, hint in _hints(cls).items() if not name.startswith("_")}
    if not inspect.isfunction(cls.__init__):
        return {}
    nodes = ast.walk(ast.parse(textwrap.dedent(inspect.getsource(cls.__init__))))
    stored = (x for x in nodes if isinstance(x, ast.Attribute) and isinstance(x.ctx, ast.Store))
    return dict.fromkeys(x.attr for x in stored if not x.attr.startswith("_"))


def _class(cls, is_exported):
    name = cls.__name__
    things = {name: {"kind": "class"}}
    if issubclass(cls, enum.Enum):
        things |= {f"{name}.{x.name}": {"kind": "member", "value": x.value} for x in cls}
    elif issubclass(cls, Exception):
        things[name]["bases"] = [base.__name__ for base in cls.__mro__[1:]]
        things[f"{name}.exit_code"] = {
            "kind": "attribute",
            "value": getattr(cls, "exit_code", None),
        }
    has_own_constructor = bool(_fields(cls)) and not issubclass(cls, enum.Enum)
    if has_own_constructor and (is_exported or issubclass(cls, pydantic.BaseModel | tuple)):
        things[name]["parameters"] = _function(cls)["parameters"]
    for member_name, member in (_members(cls) | _fields(cls)).items():
        described = _function(member) if inspect.isfunction(member) else {"kind": "attribute"}
        things.setdefault(f"{name}.{member_name}", described)
    return things


def _hints(thing):
    try:
        return typing.get_type_hints(thing)
    except NameError:  # it names something that is imported only for type checkers
        return inspect.get_annotations(thing)


def _classes_in(hint):
    inner = hint if isinstance(hint, list) else typing.get_args(hint)
    return [hint] if _is_ours(hint) else [cls for part in inner for cls in _classes_in(part)]


def _classes_returned(member):
    if isinstance(member, property | cached_property):
        member = member.fget if isinstance(member, property) else member.func
    return _classes_in(_hints(member).get("return")) if inspect.isfunction(member) else []


def _classes_reached(cls):
    reached = [each for hint in _fields(cls).values() for each in _classes_in(hint)]
    reached += [each for member in _members(cls).values() for each in _classes_returned(member)]
    if issubclass(cls, Exception) and inspect.isfunction(cls.__init__):
        reached += _classes_in(list(_hints(cls.__init__).values()))
    return reached


def _commands():
    """An option is listed under each of its spellings, and an argument by its place."""
    root, things = typer.main.get_command(app), {}
    for name, command in {"(none)": root, **root.commands}.items():
        parameters = {}
        for place, each in enumerate(command.params, 1):
            default = REQUIRED if each.required else str(each.default)
            repeats = ", repeated" if each.multiple or each.nargs == -1 else ""
            if each.param_type_name == "argument":
                parameters[f"argument {place}{repeats}"] = ["argument", default]
            else:
                kind = "flag" if each.is_flag else f"option{repeats}"
                parameters |= {word: [kind, default] for word in each.opts + each.secondary_opts}
        things[f"command {name}"] = {"kind": "command", "parameters": parameters}
    return things


if __name__ == "__main__":
    lines = (f" {json.dumps(name)}: {json.dumps(thing)}" for name, thing in describe().items())
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")

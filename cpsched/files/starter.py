"""A commented scenario to start from."""

import os
from importlib.resources import files
from pathlib import Path

from cpsched.files.plans import json_text
from cpsched.files.schemas import schema
from cpsched.files.writing import StrPath, check_writable, write_atomically
from cpsched.model.errors import InputError, Problem

SCHEMA_FILE = "cpsched.schema.json"


def init(path: StrPath = "scenario.yaml", *, force: bool = False) -> Path:
    """Write a starter scenario, and beside it the schema that it tells editors to use."""
    target = Path(path)
    check_writable([target])
    if target.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(Problem("is not a name for YAML", "end it with .yaml", str(target)))
    if os.path.lexists(target) and not force:
        remedy = "choose another name, or replace it with --force"
        raise InputError(Problem("exists already", remedy, str(target)))
    write_atomically(target, files("cpsched.files").joinpath("starter.yaml").read_text("utf-8"))
    if force or not os.path.lexists(target.with_name(SCHEMA_FILE)):
        write_atomically(target.with_name(SCHEMA_FILE), json_text(schema("scenario")) + "\n")
    return target

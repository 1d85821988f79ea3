"""What programs can depend on: flags, JSON keys and Python signatures, as plain data."""

import dataclasses
import inspect
import json

import typer
from typer.testing import CliRunner

from mdvrpsd_cli.commands.app import app


def flags(command=None, name="mdvrpsd"):
    """By command: each option's default, and the arguments in order."""
    command = command or typer.main.get_command(app)
    options = [given for given in command.params if given.param_type_name == "option"]
    found = {
        name: {
            "options": {flag: str(given.default) for given in options for flag in given.opts + given.secondary_opts},
            "arguments": [given.metavar for given in command.params if given not in options],
        }
    }
    for word, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{name} {word}")
    return found


def key_paths(value, path=""):
    """Every key, with the kind of its value."""
    if isinstance(value, dict):
        return {found for key, inner in value.items() for found in key_paths(inner, f"{path}.{key}")}
    if isinstance(value, list):
        return {found for inner in value for found in key_paths(inner, f"{path}[]")}
    if value is None:
        return set()
    return {f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"}


def printed_keys(command_line):
    return key_paths(json.loads(CliRunner().invoke(app, command_line.split(), catch_exceptions=False).stdout))


def signature(thing):
    """Its parameters as [name, kind, default], and for a class its public attributes."""
    parameters = [] if thing.__name__.endswith("Error") else inspect.signature(thing).parameters.values()
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    return {
        "parameters": [[given.name, given.kind.name, repr(given.default)] for given in parameters],
        "attributes": sorted({name for name in (*vars(thing), *fields) if name[0] != "_"}),
    }

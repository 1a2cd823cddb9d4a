"""Describes what outside programs can lean on, in the form that a release's folder records."""

import argparse
import inspect
from dataclasses import fields, is_dataclass
from enum import Enum
from importlib import import_module
from pathlib import Path

RELEASE = Path(__file__).with_name("48d53be")
MODULES = ("solver", "solver.arrangement", "solver.study", "explorer.stacks")


def parameters(function):
    """Return [name, kind, default] for each parameter. A required one has the default None."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def public_names():
    """Map each public name, and each member of a public class, to its parameters or its kind."""
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            found |= _described(f"{module.__name__}.{name}", getattr(module, name))
    return found


def _described(name, thing):
    if inspect.ismodule(thing):
        return {name: "module"}
    if not inspect.isclass(thing):
        return {name: parameters(thing)}
    if issubclass(thing, Enum):
        return {f"{name}.{member.name}": member.value for member in thing}
    found = {name: parameters(thing)}
    found |= {f"{name} is a {base.__name__}": "base" for base in thing.__mro__[1:-1]}
    own = [base for base in thing.__mro__ if base.__module__.startswith(("solver", "explorer"))]
    members = {key: member for base in reversed(own) for key, member in vars(base).items()}
    members |= dict.fromkeys(field.name for field in fields(thing)) if is_dataclass(thing) else {}
    for key, member in members.items():
        if not key.startswith("_"):
            found[f"{name}.{key}"] = parameters(member) if inspect.isfunction(member) else "value"
    return found


def command_parser(command):
    parser = argparse.ArgumentParser(allow_abbrev=False)
    import_module(f"explorer.commands.{command}").add_arguments(parser)
    return parser


def url_parameter(setting):
    """Return a setting's default as the URL has it, and the values that it allows."""
    found = {"default": setting.format(setting.default)}
    if hasattr(setting, "options"):
        found["options"] = list(setting.options)
    return found | {end: getattr(setting, end) for end in ("low", "high") if hasattr(setting, end)}

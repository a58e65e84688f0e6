"""What programs can rely on: names, signatures, fields and flags.

`python -m tests.released.surface > tests/released/VERSION/surface.json` records a release.
"""

import argparse
import dataclasses
import enum
import inspect
import json

import mb_lazy as mb
from mb_lazy.cli.main import parser


def _signature(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _class(kind):
    builtin = {name for base in kind.__mro__ if base.__module__ == "builtins" for name in dir(base)}
    names = [name for name in dir(kind) if name[0] != "_" and name not in builtin]
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    methods = {name: getattr(kind, name) for name in names if callable(getattr(kind, name))}
    calls = {name: _signature(method) for name, method in methods.items()}
    if kind in (mb.Bands, mb.UncertainMatrix, mb.RobustModel, mb.Result):
        calls["()"] = _signature(kind)
    if issubclass(kind, enum.Enum):
        fields = [member.value for member in kind]
    bases = [base.__name__ for base in kind.__mro__] if issubclass(kind, Exception) else []
    return {"members": sorted({*names, *fields, *bases}), "calls": calls}


def names():
    found = {}
    for prefix, module in (("", mb), ("builders.", mb.builders), ("plot.", mb.plot)):
        for name in module.__all__:
            thing = getattr(module, name)
            calls = {"()": _signature(thing)} if inspect.isfunction(thing) else {}
            found[prefix + name] = (
                _class(thing) if inspect.isclass(thing) else {"members": [], "calls": calls}
            )
    return found


def flags():
    commands = next(a for a in parser()._actions if isinstance(a, argparse._SubParsersAction)).choices
    return {
        f"{name} {flag}": {
            "default": repr(action.default),
            "nargs": action.nargs,
            "required": action.required,
            "choices": action.choices and list(action.choices),
        }
        for name, command in commands.items()
        for action in command._actions
        for flag in action.option_strings or [action.dest]
    }


if __name__ == "__main__":
    lines = (
        ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        for part in (names(), flags())
    )
    print('{{"names": {{\n{}\n}}, "flags": {{\n{}\n}}}}'.format(*lines))

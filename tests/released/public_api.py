"""Describes what a program can rely on in whichever ``vnfr_bench`` is imported.

Run it with a release on ``PYTHONPATH`` to print that release's ``api.json``.
"""

import dataclasses
import inspect
import json

import vnfr_bench as vb


def parameters_of(function):
    """One text for each parameter, with its kind and any default that is a plain value."""
    described = []
    for parameter in inspect.signature(function).parameters.values():
        text = f"{parameter.kind.name.lower()} {parameter.name}"
        if isinstance(parameter.default, str | int | float | tuple | None):
            text += f"={parameter.default!r}"
        elif parameter.default is not parameter.empty:
            text += "=..."
        described.append(text.removeprefix("positional_or_keyword "))
    return described


def members_of(cls):
    """The public fields, properties and methods. Only a method has parameters."""
    names = {name for name in dir(cls) if not name.startswith("_")}
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls) if not field.name.startswith("_")}
    members = {name: getattr(cls, name, None) for name in sorted(names)}
    return {
        name: parameters_of(member) if inspect.isfunction(member) else None
        for name, member in members.items()
    }


def described(name):
    public = getattr(vb, name)
    if not inspect.isclass(public):
        return {"parameters": parameters_of(public), "members": {}}
    if issubclass(public, Exception):
        return {"parameters": [], "members": {}}
    return {"parameters": parameters_of(public), "members": members_of(public)}


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(described(name))}" for name in vb.__all__)
    print("{\n" + ",\n".join(lines) + "\n}")

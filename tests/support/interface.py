"""The public interface as data. `python -m tests.support.interface` prints it, for a release."""

import argparse
import inspect
import json
from importlib import import_module

PACKAGES = [
    "kcenter_invariants",
    "kcenter_lifetimes",
    *(f"kcenter_lifetimes.{name}" for name in ("exact", "files", "fuzzing", "oracle", "streams")),
]
MODULES = [
    "kcenter_lifetimes.streams.strategies",
    *(f"kcenter_invariants.{name}" for name in ("answers", "bounds", "views")),
    *(f"kcenter_invariants.{name}_checks" for name in ("two", "six")),
    *(f"kcenter_reference.{name}" for name in ("two", "six", "guesses")),
]


def parameters(value):
    """Name, whether it goes by position, and whether it must be given."""
    try:
        found = inspect.signature(value).parameters.values()
    except (TypeError, ValueError):
        return []
    named = [p for p in found if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return [[p.name, p.kind != p.KEYWORD_ONLY, p.default is p.empty] for p in named]


def names():
    found = {}
    for path in PACKAGES + MODULES:
        module = import_module(path)
        own = [n for n, v in vars(module).items() if getattr(v, "__module__", None) == path]
        for name in module.__all__ if path in PACKAGES else own:
            value = getattr(module, name)
            found[f"{path}:{name}"] = parameters(value)
            for base in value.__mro__ if inspect.isclass(value) else ():
                for member in vars(base) if base.__module__.startswith("kcenter") else ():
                    found[f"{path}:{name}.{member}"] = parameters(getattr(value, member, None))
    return {name: found[name] for name in sorted(found) if ":_" not in name and "._" not in name}


def flags():
    from kcenter_lifetimes.cli import build_parser

    actions = build_parser()._actions
    (commands,) = [a.choices for a in actions if isinstance(a, argparse._SubParsersAction)]
    return {
        name: [flag for action in parser._actions for flag in action.option_strings]
        for name, parser in commands.items()
    }


if __name__ == "__main__":
    print(json.dumps({"names": names(), "flags": flags()}))

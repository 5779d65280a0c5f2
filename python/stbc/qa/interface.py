# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists what users' programs and flowgraphs can depend on. Run, it prints that as JSON."""

import argparse
import inspect
import json
import re

import yaml
from gnuradio import stbc
from gnuradio.stbc.cli import build_parser
from gnuradio.stbc.stats_display import stats_display

from support import ROOT


def parameters(function):
    """Each as 'name' or 'name=default', with '*' before those that are keywords only."""
    if inspect.isfunction(function):
        return [name if p.default is p.empty else f"{name}={p.default!r}"
                for name, p in inspect.signature(function).parameters.items()]
    # pybind11 gives its signatures only as text, in which the types vary with its version.
    text = re.match(r"\w+\((.*)\) ->", function.__doc__)[1]
    items = re.split(r", (?=\*|\w+: )", text)
    return [re.sub(r": .*?( = |$)", lambda m: m[1].strip(), item) for item in items if item]


def python_names():
    found = {}
    for name, value in {**vars(stbc), "stats_display": stats_display}.items():
        if name.startswith("_") or inspect.ismodule(value):
            continue
        if not inspect.isclass(value):
            found[name] = parameters(value)
            continue
        for member in vars(value):
            if not member.startswith("_") or member in ("__init__", "__len__"):
                part = getattr(value, member)
                described = inspect.isfunction(part) or "->" in (part.__doc__ or "")
                found[f"{name}.{member}"] = parameters(part) if callable(part) and described else []
    return found


def flags():
    commands = next(action for action in build_parser()._actions
                    if isinstance(action, argparse._SubParsersAction))
    return {f"{name} {flag}": [str(action.default), action.nargs, list(action.choices or [])]
            for name, parser in commands.choices.items() for action in parser._actions
            for flag in action.option_strings or [action.dest]}


def grc_blocks():
    found = {}
    for path in sorted((ROOT / "grc").glob("*.block.yml")):
        block = yaml.safe_load(path.read_text())
        for p in block.get("parameters", []):
            found[f"{block['id']} {p['id']}"] = [p.get("default"), p["dtype"], p.get("options", [])]
        for side in ("inputs", "outputs"):
            for number, port in enumerate(block.get(side, [])):
                name = port["id"] if port.get("domain") == "message" else number
                found[f"{block['id']} {side} {name}"] = [port.get("dtype"), port.get("vlen"), []]
    return found


if __name__ == "__main__":
    sections = []
    for part, listing in (("python", python_names), ("flags", flags), ("grc", grc_blocks)):
        rows = ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in listing().items())
        sections.append(f'"{part}": {{\n{rows}\n}}')
    print("{\n" + ",\n".join(sections) + "\n}")

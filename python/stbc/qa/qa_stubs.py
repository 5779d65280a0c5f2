# SPDX-License-Identifier: GPL-3.0-or-later
"""The type stubs say what the extension does."""

import ast
import inspect
import os
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio.stbc import stbc_python as core

from interface import parameters

STUBS = ast.parse(Path(core.__file__).with_name("stbc_python.pyi").read_text())


def declared(scope):
    found = {node.target.id if isinstance(node, ast.AnnAssign) else node.name: node
             for node in scope.body
             if isinstance(node, ast.AnnAssign | ast.FunctionDef | ast.ClassDef)}
    return {name: node for name, node in found.items() if name[0] != "_" or name == "__init__"}


def public(owner):
    """pybind11 gives a class with no constructor an __init__ that only raises."""
    return {name for name, value in vars(owner).items() if name[0] != "_"
            or (name == "__init__" and not inspect.ismethoddescriptor(value))
            or (name == "__init__" and "->" in value.__doc__)}


def check_signature(node, function):
    a = node.args
    names = [arg.arg for arg in a.args] + ["*"] * bool(a.kwonlyargs) + [k.arg for k in a.kwonlyargs]
    defaults = dict(zip([arg.arg for arg in a.args][::-1], a.defaults[::-1]))
    defaults |= {arg.arg: value for arg, value in zip(a.kwonlyargs, a.kw_defaults)}
    real = [item.partition("=") for item in parameters(function) if not item.startswith("**")]
    assert names == [name for name, _, _ in real], node.name
    assert bool(a.kwarg) == ("**kwargs" in function.__doc__), node.name
    assert set(defaults) == {name for name, _, text in real if text}, node.name
    for name, _, text in real:
        if text and (value := ast.literal_eval(defaults[name])) is not ...:
            assert value == ast.literal_eval(text), f"{node.name}: {name}"


@pytest.mark.system
def test_the_same_names():
    assert set(declared(STUBS)) == public(core)


@pytest.mark.system
@pytest.mark.parametrize("name", declared(STUBS))
def test_the_same_members_parameters_and_defaults(name):
    node, real = declared(STUBS)[name], getattr(core, name)
    if isinstance(node, ast.FunctionDef):
        check_signature(node, real)
        return
    assert set(declared(node)) == public(real)
    for member, part in declared(node).items():
        if isinstance(part, ast.FunctionDef):
            check_signature(part, getattr(real, member))


def test_mypy_finds_them_in_the_package_and_catches_a_slip():
    Path("user.py").write_text("""
from gnuradio import stbc
code = stbc.code("rgy", stbc.load_points("points.csv"))
reveal_type(code.constellation().points())
stbc.ml_decoder("rgy")
""")
    # As it is once installed: a folder of GNU Radio's own package, which has no types.
    site = Path("site", "gnuradio")
    site.mkdir(parents=True)
    (site / "__init__.py").touch()
    (site / "stbc").symlink_to(Path(core.__file__).parent)
    said = subprocess.run([sys.executable, "-m", "mypy", "--ignore-missing-imports", "user.py"],
                          env={**os.environ, "PYTHONPATH": str(site.parent.resolve())},
                          capture_output=True, text=True).stdout
    assert "complex]" in said and 'user.py:5: error: Argument 1 to "ml_decoder"' in said, said
    assert "Found 1 error" in said, said

"""Writes a function that was defined in a script or a notebook as the text of a rule file.

Workers, recordings and the store of trials all know a rule by its text. The text therefore includes the
modules, constants and helper functions that the function uses, as they are now.
"""

import ast
import inspect
import sys
import textwrap
from contextlib import suppress
from types import ModuleType
from typing import Any

import numpy as np

from .declaring import mark_of, syntax_tree

MOST_NUMBERS = 5000


class _Writer:
    def __init__(self) -> None:
        self.lines, self.problems = ["from flockcore import rule"], list[str]()
        self._written: dict[str, Any] = {}

    def definition(self, function: Any, is_the_rule: bool = False) -> str:
        """Write out all that a function refers to, and return its own text."""
        try:
            text = textwrap.dedent(inspect.getsource(function))
            node = syntax_tree(text).body[0]
            assert isinstance(node, ast.FunctionDef) and node.name == function.__name__
        except (OSError, SyntaxError, AssertionError):
            self.problems.append(f"Python has not kept the text of {function.__name__} as a `def`")
            return (
                f'def unknown(birds):\n    raise RuntimeError("The text of {function.__name__} is not known")'
            )
        marked = mark_of(function)
        if marked or is_the_rule:
            text, node.decorator_list = "\n".join(text.split("\n")[node.lineno - 1 :]), []
        scope = function.__globals__ | (marked.scope if marked else {})
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # It has no value yet.
                scope[name] = cell.cell_contents
        code, body = function.__code__, [inner for statement in node.body for inner in ast.walk(statement)]
        for each in ast.walk(node):
            if isinstance(each, ast.Name) and each.id in scope and scope[each.id] is not function:
                is_local = each in body and each.id in code.co_varnames + code.co_cellvars
                if not is_local:
                    self.bind(each.id, scope[each.id])
        return text.rstrip()

    def bind(self, name: str, value: Any) -> None:
        if name not in self._written:
            self._written[name] = value
            if (expression := self.expression(value, name)) != name:
                self.lines.append(f"{name} = {expression}")
        elif self._written[name] is not value:
            self.problems.append(f"it uses two different things called {name}")

    def expression(self, value: Any, name: str) -> str:
        """Text that gives the value, after any imports and definitions that this adds."""
        if isinstance(value, ModuleType):
            self.lines.append(f"import {value.__name__}" + (f" as {name}" if name != value.__name__ else ""))
            return name
        module, own = getattr(value, "__module__", None) or "numpy", getattr(value, "__name__", "")
        if callable(value) and _is_library(module) and getattr(sys.modules[module], own, None) is value:
            module = "flockcore" if getattr(sys.modules["flockcore"], own, None) is value else module
            self.lines.append(f"from {module} import {own}" + (f" as {name}" if name != own else ""))
            return name
        if inspect.isfunction(value):
            self.lines.append(f"\n\n{self.definition(value)}\n\n")
            return own if own.isidentifier() else "None"
        if (
            isinstance(value, np.ndarray | np.generic)
            and value.size <= MOST_NUMBERS
            and value.dtype.kind in "biuf"
        ):
            self.bind("numpy", np)
            return f"numpy.array({self.expression(value.tolist(), name)}, '{value.dtype}')[()]"
        if type(value) is float and not np.isfinite(value):
            return f"float('{value}')"
        if value is None or type(value) in (bool, int, float, str, list, tuple, dict):
            with suppress(ValueError, SyntaxError):
                ast.literal_eval(text := repr(value))
                return text
        self.problems.append(f"it uses {name}, whose value cannot be written out as text")
        return "None"


def _is_library(module: str) -> bool:
    """Whether a module is installed, rather than one of the user's own, which an edit may change."""
    top = module.partition(".")[0]
    folder = str(getattr(sys.modules.get(top), "__file__", ""))
    return module in sys.modules and (top in (*sys.stdlib_module_names, "flockcore") or "-packages" in folder)


def function_text(function: Any) -> tuple[str, str]:
    """The text, and the reason why it is not a whole rule, or "" if it is."""
    writer, marked = _Writer(), mark_of(function)
    assert marked
    own = writer.definition(function, is_the_rule=True)
    keywords = ", ".join(
        f"{name}={writer.expression(value, name)}" for name, value in marked.keywords.items()
    )
    lines = "\n".join(dict.fromkeys(writer.lines)).replace("\n\n\n\n\n", "\n\n\n").rstrip()
    return f"{lines}\n\n\n@rule({keywords})\n{own}\n", "; ".join(writer.problems[:1])

"""Help pages and the parameter reference, as Markdown made from the declarations."""

from collections.abc import Iterable

from flockcore.base.parameters import Parameter, value_text
from flockcore.scenes.library import ASSETS


def _allowed(parameter: Parameter) -> str:
    if parameter.choices:
        return ", ".join(parameter.choices)
    if not parameter.is_number:
        return "true, false"
    return f"{parameter.bounds[0]:g} to {parameter.bounds[1]:g} {parameter.unit}".strip()


def parameter_table(parameters: Iterable[Parameter]) -> str:
    rows = ["| Name | Symbol | Default | Allowed | Meaning |", "|---|---|---|---|---|"]
    for each in parameters:
        meaning = f"{each.help} Needs a restart." if each.restart else each.help
        rows.append(
            f"| `{each.name}` | {each.symbol} | {value_text(each.default)} | {_allowed(each)} | {meaning} |"
        )
    return "\n".join(rows)


def help_page(name: str) -> str:
    return (ASSETS / "help" / f"{name}.md").read_text(encoding="utf-8")

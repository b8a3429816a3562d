"""Write docs/study.md from the declarations of the study's keys."""

from math import inf
from pathlib import Path

from settlement_contours.engine.study.parameter import Parameter, Section, Takes
from settlement_contours.engine.study.sections import GENERAL, SECTIONS

PAGE = Path(__file__).resolve().parents[1] / "docs" / "study.md"

INTRODUCTION = """# The study file

A study is a TOML file. `make docs` regenerates this page from the keys' declarations.

```toml
version = 1

[[tunnel]]
layer = "route.gpkg|layername=axis"
diameter = 9.5
axis_depth = "depth"        # a field of the layer
volume_loss = 0.75
k = 0.45

[buildings]
layer = "buildings.shp"
```

- `version` is the file's format. Every later release reads version 1.
- Paths are relative to the file. [Inputs](inputs.md) says what a layer, a table or a raster may be.
- A key that takes a number or a field, if left out, comes from a field of its own name, and else
  from its default.
- A length is in the study's `unit`. The defaults and ranges below are in metres.
- A value outside its range is refused. A misspelt key is an error that suggests the right one.
- A `[[section]]` may be repeated. For `[[scenario]]`, see [what if](what-if.md#scenarios)."""

KINDS = {
    Takes.NUMBER: "number",
    Takes.FIELD: "field",
    Takes.TEXT: "text",
    Takes.YES_NO: "true or false",
    Takes.LAYER: "layer",
    Takes.TABLE: "table",
    Takes.RASTER: "raster",
    Takes.ROWS: "rows",
}


def page() -> str:
    return "\n\n".join([INTRODUCTION, *map(chapter, [GENERAL, *SECTIONS.values()])]) + "\n"


def chapter(section: Section) -> str:
    key = f"[[{section.key}]]" if section.several else f"[{section.key}]"
    lines = [f"## `{key}`" if section.key else "## At the top", "", section.help, ""]
    lines += ["| Key | Takes | Default | Meaning |", "|---|---|---|---|"]
    for parameter in section.parameters:
        lines.append(row(parameter, f"`{parameter.key}`"))
        lines += [
            row(column, f"`{column.key}` in `{parameter.key}`") for column in parameter.columns
        ]
    return "\n".join(lines)


def row(parameter: Parameter, name: str) -> str:
    takes = [text for kind, text in KINDS.items() if kind in parameter.takes]
    if Takes.NUMBER in parameter.takes:
        low, high = parameter.limits
        unit = "m" if parameter.quantity.is_length else parameter.quantity.value
        span = f"{low:,.10g} to {high:,.10g}" if high < inf else ""
        takes[0] += f" ({span} {unit})".replace(" )", ")").replace("( ", "(").replace(" ()", "")
    takes += [f"`{choice}`" for choice in parameter.choices] + ["a list"] * parameter.several
    default = "" if parameter.default is None else f"`{str(parameter.default).lower()}`"
    meaning = f"{parameter.label}. {parameter.help}".replace("|", "\\|").replace("*", "\\*")
    default = "needed" if parameter.required else default
    return f"| {name} | {', '.join(takes)} | {default} | {meaning} |"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")

"""Imports run one way."""

import ast

from support import ROOT

# Each part of the engine may import only those in the rows above its own.
ORDER = """
    arrays messages units progress labels palette chapters
    flags parsing raster_files result_layer
    study
    site sources
    damage mapping vibration liquefaction section
    readers plots
    model
    results
    stages writers
    report
    output
    run example
"""
RANK = {part: rank for rank, row in enumerate(ORDER.splitlines()) for part in row.split()}


def imports():
    """Each module of the engine, with what it imports, as paths from the package's root."""
    for path in (ROOT / "engine").rglob("*.py"):
        module = path.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((module, tuple(name.name.split("."))) for name in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = (
                    *(module[: -node.level] if node.level else ()),
                    *filter(None, (node.module or "").split(".")),
                )
                yield from ((module, (*base, name.name)) for name in node.names)


def test_each_part_of_the_engine_imports_only_those_before_it():
    between = {(module[1], target[1]) for module, target in imports() if target[0] == "engine"}
    assert len(between) > 50
    assert [(a, b) for a, b in between if a != b and RANK[a] <= RANK[b]] == []


def test_the_engine_never_imports_qgis_or_qt():
    assert not {target[0] for _, target in imports()} & {"qgis", "PyQt5", "PyQt6", "ui", "plugin"}


def test_only_the_seam_imports_a_raster_library():
    users = {module[-1] for module, target in imports() if target[0] in ("rasterio", "osgeo")}
    assert users == {"by_gdal", "by_rasterio"}

"""Qt 6 drops the short spelling of enums and some old names. QGIS 3 accepts both, so look."""

import ast
import enum
import importlib

import pytest

from support import ROOT

GONE = {
    *("exec_", "print_", "QRegExp", "QRegExpValidator", "QDesktopWidget", "QTextCodec"),
    *("toTime_t", "QMatrix", "MidButton", "qApp", "setResizeMode"),
    "QMetaType",  # QGIS 3.22 does not take it for a field's type
}
PATCHED_BY_QGIS = {"QVariant"}


def faults(source):
    tree, names, found = ast.parse(source), {}, []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            modules = [getattr(node, "module", None) or "", *(alias.name for alias in node.names)]
            found += [f"{node.lineno}: {m}" for m in modules if m.startswith(("PyQt", "PySide"))]
            found += [f"{node.lineno}: {m}" for m in modules if m in GONE]
            if modules[0].startswith("qgis") and not node.level:
                module = importlib.import_module(modules[0])
                names |= {a.asname or a.name: getattr(module, a.name) for a in node.names}
    for node in ast.walk(tree):
        if not isinstance(node, ast.Attribute):
            continue
        owner = node.value.id if isinstance(node.value, ast.Name) else ""
        if node.attr in GONE or (
            owner not in PATCHED_BY_QGIS and _is_short(names.get(owner), node.attr)
        ):
            found.append(f"{node.lineno}: {ast.unparse(node)}")
    return found


def _is_short(owner, name):
    """Whether it is a member of an enum, reached without naming that enum."""
    value = getattr(owner, name, None) if isinstance(owner, type) else None
    return isinstance(value, int | enum.Enum) and type(value) not in (int, bool)


@pytest.mark.parametrize(
    "source",
    [
        "from PyQt5.QtCore import Qt",
        "from qgis.PyQt.QtCore import Qt\nQt.AlignLeft",
        "from qgis.core import QgsWkbTypes\nQgsWkbTypes.LineString",
        "from qgis.core import Qgis\nQgis.Warning",
        "from qgis.PyQt.QtCore import QRegExp",
        "dialog.exec_()",
    ],
)
def test_the_check_sees_what_qt_6_refuses(source):
    assert len(faults(source)) == 1


def test_the_plugin_is_spelt_for_both_qt_5_and_qt_6():
    paths = [ROOT / "plugin.py", *(ROOT / "ui").rglob("*.py")]
    found = [f"{path}:{one}" for path in paths for one in faults(path.read_text("utf-8"))]
    assert found == []

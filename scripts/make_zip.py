"""Build dist/settlement_contours-VERSION.zip, for QGIS's "Install from ZIP".

Usage: make_zip.py [FOLDER]
"""

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = "settlement_contours"
FILES = ("__init__.py", "plugin.py", "metadata.txt", "LICENSE", "README.md")
PATTERNS = ("engine/**/*", "ui/**/*", "resources/**/*")
_DATE = (2020, 1, 1, 0, 0, 0)  # fixed, so that the same sources give the same file


def contents() -> list[Path]:
    found = (path.relative_to(ROOT) for pattern in PATTERNS for path in ROOT.glob(pattern))
    kept = [
        path
        for path in found
        if (ROOT / path).is_file()
        and not any(part.startswith(".") or part == "__pycache__" for part in path.parts)
    ]
    return sorted([*map(Path, FILES), *kept])


def make_zip(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{PACKAGE}-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name in contents():
            entry = zipfile.ZipInfo(f"{PACKAGE}/{name.as_posix()}", _DATE)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, (ROOT / name).read_bytes(), zipfile.ZIP_DEFLATED)
    return path


if __name__ == "__main__":
    print(make_zip(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "dist"))

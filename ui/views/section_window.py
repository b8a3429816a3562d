"""The window that shows a section, and saves it."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from matplotlib.figure import Figure
from qgis.PyQt.QtCore import QBuffer, Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...engine.plots.section import draw_section
from ...engine.section import CrossSection, section_csv
from ...engine.site import Site
from .figure_view import FigureView, rendered

_HINT = "Each click adds to the line, and a right click ends it. Or drag a straight one."
_PICTURE = ((9.0, 4.5), 200)  # inches across and down, and dots to the inch


class SectionWindow(QDialog):
    section: CrossSection
    _site: Site

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Section")
        self.plot = FigureView(640, 280)
        self.status = QLabel()
        self.status.setTextFormat(Qt.TextFormat.PlainText)
        self.status.setWordWrap(True)
        self.csv_button, self.png_button = QPushButton("Save as CSV…"), QPushButton("Save as PNG…")
        foot = QHBoxLayout()
        foot.addWidget(self.status, 1)
        for button, suffix in ((self.csv_button, "csv"), (self.png_button, "png")):
            button.setAutoDefault(False)
            button.clicked.connect(lambda _, suffix=suffix: self._ask_where(suffix))
            foot.addWidget(button)
        column = QVBoxLayout(self)
        column.addWidget(self.plot, 1)
        column.addLayout(foot)
        self.resize(780, 380)
        self._folder = Path.home()

    def show_section(self, section: CrossSection, site: Site) -> None:
        self.section, self._site = section, site
        self.plot.show_drawing(partial(draw_section, section=section, site=site))
        self.status.setText(_HINT)

    def _ask_where(self, suffix: str) -> None:
        offered = str(self._folder / f"section.{suffix}")
        dialog = QFileDialog(self, "Save the section", offered, f"{suffix.upper()} (*.{suffix})")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix)
        dialog.fileSelected.connect(lambda name: self._save(Path(name), suffix))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _save(self, path: Path, suffix: str) -> None:
        try:
            path.write_bytes(self._csv() if suffix == "csv" else self._png())
        except OSError as error:
            self.status.setText(
                f"{path.name} was not saved ({error.strerror}). Close any program that has it "
                "open, or choose another folder."
            )
        else:
            self._folder = path.parent
            self.status.setText(f"Saved {path}")

    def _csv(self) -> bytes:
        # Without the byte-order mark, Excel misreads a name such as Töölö.
        return section_csv(self.section, self._site).encode("utf-8-sig", errors="replace")

    def _png(self) -> bytes:
        picture = QBuffer()
        draw = partial(draw_section, section=self.section, site=self._site)
        rendered(draw, Figure(*_PICTURE)).save(picture, "PNG")
        return bytes(picture.data())

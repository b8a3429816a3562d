"""A Matplotlib figure in a widget. Matplotlib's own Qt back ends differ between installs."""

from __future__ import annotations

from collections.abc import Callable

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

Drawing = Callable[[Figure], None]

_SCREEN_DPI = 96
_RESIZING_MS = 80


def rendered(draw: Drawing, figure: Figure) -> QImage:
    # A canvas that is kept remembers the sizes of its texts.
    is_agg = isinstance(figure.canvas, FigureCanvasAgg)
    canvas = figure.canvas if is_agg else FigureCanvasAgg(figure)
    draw(figure)
    canvas.draw()
    pixels = canvas.buffer_rgba()
    rows, columns, _ = pixels.shape
    return QImage(pixels.tobytes(), columns, rows, QImage.Format.Format_RGBA8888).copy()


class FigureView(QWidget):
    def __init__(self, least_width: int, least_height: int) -> None:
        super().__init__()
        self.setMinimumSize(least_width, least_height)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.image = QImage()
        self._figure = Figure()  # kept, so that a drawing can reuse its axes
        self._draw: Drawing | None = None
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._render)

    def show_drawing(self, draw: Drawing | None) -> None:
        """The old one goes at once. The new one is drawn when the rest of the window has been."""
        self._draw, self.image = draw, QImage()
        self.update()
        self._timer.start(1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if not self.image.isNull():
            self._timer.start(_RESIZING_MS)

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), Qt.GlobalColor.white)
        painter.drawImage(self.rect(), self.image)
        painter.end()

    def _render(self) -> None:
        if self._draw:
            figure = self._figure
            figure.set_dpi(_SCREEN_DPI * self.devicePixelRatioF())
            figure.set_size_inches(self.width() / _SCREEN_DPI, self.height() / _SCREEN_DPI)
            self.image = rendered(self._draw, figure)
            self.update()

"""Read the three files back, as a person would."""

import io
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, SubElement

import numpy as np
import openpyxl
from PIL import Image

_VOID = ("meta", "img", "br")


class _Tree(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open = [Element("root")]

    def handle_starttag(self, tag, attrs):
        element = SubElement(self.open[-1], tag, dict(attrs))
        if tag not in _VOID:
            self.open.append(element)

    def handle_endtag(self, tag):
        assert self.open.pop().tag == tag

    def handle_data(self, data):
        SubElement(self.open[-1], "span").text = data


def page_of(folder):
    tree = _Tree()
    tree.feed((folder / "report.html").read_text(encoding="utf-8"))
    return tree.open[0]


def text(element):
    return " ".join("".join(element.itertext()).split())


def rows(element):
    return [[text(cell) for cell in row if cell.tag != "span"] for row in element.iter("tr")]


def table(page, caption):
    """The rows of the first table whose caption starts so, with its headings first."""
    captioned = (t for t in page.iter("table") if t.find("caption") is not None)
    return rows(next(t for t in captioned if text(t.find("caption")).startswith(caption)))


def section(page, name):
    return text(page.find(f".//section[@id='{name}']"))


def sheets(page):
    return {text(s.find(".//h3")).removeprefix("Building "): s for s in page.iter("article")}


def workbook(folder):
    return openpyxl.load_workbook(folder / "buildings.xlsx")


def records(sheet):
    headings, *values = sheet.iter_rows(min_row=3, values_only=True)
    return [dict(zip(headings, row, strict=True)) for row in values]


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))


def where(picture, colour):
    """The rows and columns of the pixels of exactly this colour."""
    return np.nonzero((picture == tuple(bytes.fromhex(colour[1:]))).all(axis=2))

"""Formats that we know of and do not read, so that an error can name them."""

import re
from pathlib import Path

from ...model.errors import InputError

EXPORT = "export its table as CSV or .xlsx"
UNPACK = "unpack it first"
BY_START = {
    b"%PDF": ("a PDF document", EXPORT),
    b"PAR1": ("a Parquet file", "pass it from Python as a DataFrame, or " + EXPORT),
    b"SQLite format 3": ("an SQLite database or a GeoPackage", EXPORT),
    b"\x93NUMPY": ("a NumPy array", "pass it from Python, or save it with numpy.savetxt"),
    b"\x00\x00\x27\x0a": ("a shapefile", EXPORT),
    b"MATLAB ": ("a MATLAB file", EXPORT),
    b"\x1f\x8b": ("a gzip archive", UNPACK),
    b"7z\xbc\xaf": ("a 7-Zip archive", UNPACK),
    b"Rar!\x1a": ("a RAR archive", UNPACK),
    b"\x89PNG": ("a picture", "give the table itself"),
    b"\xff\xd8\xff": ("a picture", "give the table itself"),
}
BY_MEMBER = {
    b"word/document.xml": ("a Word document", EXPORT),
    b"Index/Document.iwa": ("an Apple Numbers document", EXPORT),
    b"xl/workbook.bin": ("a binary Excel workbook (.xlsb)", "save it as .xlsx"),
    b"doc.kml": ("a KMZ map", EXPORT),
}
BY_TEXT = {
    r"\s*<.*<instance\b.*<(network|info)\b": ("a VRP-REP instance", "convert it to VRPLIB or a spreadsheet"),
    r"\s*<.*<(kml|gpx)\b|\s*<(kml|gpx)\b": ("a KML or GPX map", EXPORT),
    r"\s*<instance\b": ("a VRP-REP instance", "convert it to VRPLIB or a spreadsheet"),
    r"\s*<(\?xml|!doctype|html|table|problem|workbook)": ("XML or a web page", EXPORT),
    r'\s*\{.*"type"\s*:\s*"Feature(Collection)?"': ("GeoJSON", EXPORT),
    r'\s*\{(?=.*"(jobs|shipments)"\s*:)': ("a VROOM or similar JSON problem", "list its jobs in a spreadsheet"),
    r'\s*\{.*"(sources_to_targets|durations|destination_addresses)"\s*:\s*[\[{](?!\s*"ids)': (
        "a router's matrix",
        "give it to --distances, and name the stops first",
    ),
    r"\s*Route\s*#\s*\d+\s*:": ("a solution file", "name the instance first and the plan second"),
    r"\s*(\d+[ \t]+){2}\d+[ \t]*\n\s*0([ \t]+[\d.]+){8}[ \t]*\n": (
        "a Li and Lim instance",
        "its paired shipments are not modelled",
    ),
    r"\s*version https://git-lfs": ("a Git LFS pointer", "fetch the file itself with `git lfs pull`"),
}


def refuse_known_binary(path: Path, content: bytes) -> None:
    known = [named for start, named in BY_START.items() if content.startswith(start)]
    if content.startswith(b"PK\x03\x04"):
        known += [named for member, named in BY_MEMBER.items() if member in content]
        if not any(member in content for member in (b"xl/", b"content.xml")):
            known += [("a ZIP archive", UNPACK)]
    _refuse(path, known)


def refuse_known_text(path: Path, text: str) -> None:
    _refuse(path, [named for pattern, named in BY_TEXT.items() if re.match(pattern, text[:5000], re.S | re.I)])


def _refuse(path: Path, known: list[tuple[str, str]]) -> None:
    for what, remedy in known[:1]:
        raise InputError(f"{path}: this is {what}, which is not read here; {remedy}")

"""Awkward text in CSV and XLSX files as other programs see it, and what a failed write leaves."""

import csv
import errno
import os
import tempfile
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
import xlwt
from openpyxl.utils.escape import unescape

import mdvrpsd_cli as m

from .builders import make, write

LIKE_ESCAPES = ("A_x0007_", "B_x005F_", "C_x000d_", "box_x1200", "Dx005F_", "pack_x2_big")


def job_with(ids):
    return replace(make([1] * len(ids), capacity=9), ids=(*ids, "D0"))


def test_a_csv_file_has_no_escapes():
    m.write_instance("stops.csv", job_with(LIKE_ESCAPES))
    rows = csv.DictReader(Path("stops.csv").read_text().splitlines())
    assert [row["id"] for row in rows] == ["D0", *LIKE_ESCAPES]
    assert m.read("stops.csv").ids == (*LIKE_ESCAPES, "D0")


def test_text_that_csv_would_damage_is_spelled_out():
    ids = ("A\a", " B", '\'"C"', '\'"D\\u0007"', "E\r\nF")
    m.write_instance("stops.csv", job_with(ids))
    assert '''"'""A\\u0007"""''' in Path("stops.csv").read_text()
    assert m.read("stops.csv").ids == (*ids, "D0")


def test_a_quoted_name_of_the_users_is_kept():
    write("stops.csv", 'id,x,y,delivery\ndepot,0,0,0\n\'"Rose",1,1,1\n\'"Rose"\' Inn,2,1,1\n')
    assert m.read("stops.csv", capacity=9).ids[:2] == ('\'"Rose"', "'\"Rose\"' Inn")


def test_an_old_workbook_has_no_escapes():
    book = xlwt.Workbook()
    sheet = book.add_sheet("stops")
    for row, cells in enumerate([("id", "x", "y", "delivery"), ("depot", 0, 0, 0), ("A_x0007_", 1, 1, 1)]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save("stops.xls")
    assert m.read("stops.xls", capacity=9).ids[0] == "A_x0007_"


def test_openpyxl_reads_our_escapes_and_saves_them_again():
    ids = (*LIKE_ESCAPES, "E\a")
    m.write_instance("stops.xlsx", job_with(ids))
    book = openpyxl.load_workbook("stops.xlsx")
    written = [cell.value for cell in book["places"]["A"][2:]]
    assert tuple(map(unescape, written)) == ids
    assert "box_x1200" in written
    assert "pack_x005F_x2_big" in written
    book.save("again.xlsx")
    assert m.read("again.xlsx").ids == (*ids, "D0")


def test_shared_texts_as_excel_saves_them_are_unescaped_once():
    m.write_instance("inline.xlsx", job_with(["first", "second"]))
    with zipfile.ZipFile("inline.xlsx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    for number, text in enumerate(["first", "second"]):
        parts[sheet] = parts[sheet].replace(f't="inlineStr"><is><t>{text}</t></is>', f't="s"><v>{number}</v>')
    parts["xl/sharedStrings.xml"] = (
        '<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        "<si><t>A_x005F_x0007_</t></si><si><t>B_x0007_</t></si></sst>"
    )
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(
        "</Types>",
        '<Override PartName="/xl/sharedStrings.xml" '
        'ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"/></Types>',
    )
    with zipfile.ZipFile("shared.xlsx", "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    assert m.read("shared.xlsx").ids == ("A_x0007_", "B\a", "D0")


def test_a_workbook_needs_no_temporary_folder(cli, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", "absent")
    cli("convert", "example", "stops.xlsx")
    assert m.read("stops.xlsx").ids == m.read("example").ids


@pytest.mark.parametrize("name", ["stops.csv", "stops.xlsx"])
def test_a_full_disk_is_told_and_the_old_file_stays(cli, monkeypatch, name):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    write(name, "yesterday's")
    monkeypatch.setattr(tempfile, "tempdir", "absent")
    monkeypatch.setattr(os, "fsync", fail)
    assert f"{name}: cannot be written (No space left on device)" in cli("convert", "example", name, code=2).stderr
    assert {path.name: path.read_text() for path in Path().iterdir()} == {name: "yesterday's"}

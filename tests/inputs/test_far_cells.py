"""A filled cell far outside the table is named before any memory is spent on the places between."""

from pathlib import Path

import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

from analysis import InputError
from analysis.inputs.file_settings import FileSettings
from analysis.inputs.readers import read_file
from analysis.inputs.readers.text.sheets import sheets_of

CASE = Path(__file__).parents[1] / "cases" / "files" / "far-cell"
ROWS = [("time", "NO2 (ppbv)"), *((f"2024-05-06 {hour:02}:00", hour + 1.5) for hour in range(24))]


def read(path):
    return read_file(path, f"roadside{path.suffix}", FileSettings(), None)


def filled(sheet):
    for row, cells in enumerate(ROWS):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    return sheet


@pytest.mark.parametrize(("name", "cell"), [("roadside.xlsx", "XFD1048576"), ("roadside-AZ1048576.xlsx", "AZ1048576")])
def test_the_case(name, cell):
    with pytest.raises(InputError, match=f"sheet Sheet1, cell {cell}: this cell is not empty"):
        read(CASE / name)


@pytest.mark.parametrize("inline", [False, True])
def test_on_any_sheet_and_with_any_content(inline, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"constant_memory": inline}) as book:
        filled(book.add_worksheet("data"))
        filled(book.add_worksheet("more")).write("ZZ90000", "see above")
    with pytest.raises(InputError, match="sheet more, cell ZZ90000"):
        read(tmp_path / "a.xlsx")


def test_a_far_cell_that_only_has_a_format_does_no_harm(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        filled(book.add_worksheet()).write_blank("XFD1048576", None, book.add_format({"bold": True}))
    assert len(read(tmp_path / "a.xlsx")[0].data) == 24


def test_in_the_format_of_excel_97(tmp_path):
    book = xlwt.Workbook()
    filled(book.add_sheet("data")).write(65535, 255, " ")
    book.save(tmp_path / "a.xls")
    with pytest.raises(InputError, match="cell IV65536"):
        read(tmp_path / "a.xls")


def test_in_an_open_document(tmp_path):
    def row(*values, skipped=0):
        made = table.TableRow()
        if skipped:
            made.addElement(table.TableCell(numbercolumnsrepeated=skipped))
        for value in values:
            made.addElement(cell := table.TableCell(valuetype="string"))
            cell.addElement(text.P(text=str(value)))
        return made

    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="data")
    gap = table.TableRow(numberrowsrepeated=999_974)
    gap.addElement(table.TableCell())
    for part in (*(row(*cells) for cells in ROWS), gap, row("x", skipped=701)):
        sheet.addElement(part)
    book.spreadsheet.addElement(sheet)
    book.save(tmp_path / "a.ods")
    with pytest.raises(InputError, match="sheet data, cell ZZ1000000"):
        read(tmp_path / "a.ods")


@pytest.mark.parametrize("cell", ["BXX1000", "Z70000", "A999999"])
def test_a_nearer_one_is_read_without_the_emptiness_between(cell, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        filled(book.add_worksheet()).write(cell, " ")
    (sheet,) = sheets_of(tmp_path / "a.xlsx", None)
    assert len(sheet.rows) == 25 + 30 + 1 and len(sheet.rows[0]) <= 2 + 30 + 1
    assert sheet.numbers[-1] == int(cell.lstrip("ABXZ"))
    assert read(tmp_path / "a.xlsx")[0].data["NO2"].sum() == 24 * 13


def test_the_emptiness_of_all_sheets_counts_together(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        for _ in range(3):
            filled(book.add_worksheet()).write("T99000", "x")
    with pytest.raises(InputError, match="sheet Sheet2, cell T99000"):
        read(tmp_path / "a.xlsx")

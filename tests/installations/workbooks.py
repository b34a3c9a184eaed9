"""Workbooks as users make them."""

import io

import openpyxl


def workbook(start=None, **sheets):
    """XLSX from rows by sheet name, where _ stands for -. With `start`, these sheets replace that workbook's."""
    book = openpyxl.load_workbook(io.BytesIO(start)) if start else openpyxl.Workbook()
    for name, rows in sheets.items():
        if (name := name.replace("_", "-")) in book:
            del book[name]
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def typed_into(template, **sheets):
    """The template, with rows typed under its own headings. Each row is a dict by column name."""
    book = openpyxl.load_workbook(io.BytesIO(template))
    for name, rows in sheets.items():
        sheet = book[name.replace("_", "-")]
        places = {cell.value.split()[0]: cell.column for cell in sheet[1]}
        for number, row in enumerate(rows, 2):
            for column, value in row.items():
                sheet.cell(number, places[column], value)
    book.save(file := io.BytesIO())
    return file.getvalue()

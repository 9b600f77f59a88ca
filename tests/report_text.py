"""What a reader sees in a report's files."""

import html
import re
from pathlib import Path

import openpyxl
import pypdf


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(path).pages).split())


def page_text(path):
    text = Path(path).read_text(encoding="utf-8")
    text = re.sub(r"<(style|script)>.*?</\1>", "", text, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", text)).split())


def sheet_rows(folder, name):
    head, *rows = openpyxl.load_workbook(Path(folder, "tables.xlsx"))[name].values
    return [dict(zip(head, row, strict=True)) for row in rows]

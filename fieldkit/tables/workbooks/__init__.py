"""Workbooks of every format, read as the text that their cells stand for."""

from fieldkit.tables.workbooks.book import MergedDown, Workbook, is_workbook
from fieldkit.tables.workbooks.cells import NumberCell

__all__ = ["MergedDown", "NumberCell", "Workbook", "is_workbook"]

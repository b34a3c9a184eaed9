"""One workbook for a whole installation: a sheet for each table that declares a ``sheet_order``."""

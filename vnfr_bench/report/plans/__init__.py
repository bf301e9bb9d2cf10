"""A plan to a map, a page and a workbook."""

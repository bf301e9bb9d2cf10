"""Workbooks as their users see them: .xlsx, .ods and .xls, as rows of text.

A cell's format, a line through it and a formula that was never calculated all change what it
means. The quick libraries drop these, and openpyxl refuses files for styles that do not matter
here, so the two XML formats are read directly.
"""

"""A planner's tables: an instance as a workbook, or as a folder of CSV files."""

"""Stored runs and plans to figures, tables, maps and one HTML page. It solves nothing."""

from vnfr_bench.report.build import Report, write_report
from vnfr_bench.report.maps import MAP_SUFFIXES, draw_map
from vnfr_bench.report.tables import sweep_summary

__all__ = ["MAP_SUFFIXES", "Report", "draw_map", "sweep_summary", "write_report"]

"""Compiled searches for routes and shifts of traffic, for problems of many sections."""

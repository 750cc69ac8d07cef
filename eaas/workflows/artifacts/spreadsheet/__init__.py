"""Descriptions from a spreadsheet."""

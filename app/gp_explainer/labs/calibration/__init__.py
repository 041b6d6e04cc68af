"""Stated against actual coverage."""

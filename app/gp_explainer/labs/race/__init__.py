"""Acquisitions compared over many seeds."""

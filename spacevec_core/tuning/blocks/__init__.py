"""Tuning on recordings that are too long to hold."""

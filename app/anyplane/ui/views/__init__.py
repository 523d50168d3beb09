"""Widgets that show the volume."""

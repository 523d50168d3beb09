"""Saving pictures and data from the window."""

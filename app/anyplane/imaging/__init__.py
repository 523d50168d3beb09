"""Volumes, planes and what is computed from them. Arrays in, arrays out."""

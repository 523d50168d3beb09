"""Histograms and the thresholds found in them."""

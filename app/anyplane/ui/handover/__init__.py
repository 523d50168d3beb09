"""Stacks, contact sheets and sweeps: many slices handed on at once."""

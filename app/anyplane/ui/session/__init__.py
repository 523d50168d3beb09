"""Keeping work: bookmarks, session files and what was never saved."""

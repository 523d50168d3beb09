"""The volume workspace: its state, its commands and how its parts are put together."""

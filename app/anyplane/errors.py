"""The errors that a user is meant to read."""


class InputError(ValueError):
    """Input that cannot be used. The text names the file, the cause and the remedy."""


class OutputError(OSError):
    """A file that could not be written. The text names the file and the cause."""

"""The errors that a user is meant to read."""


class FieldrouteError(Exception):
    """The input or an option is wrong. The message names the thing, the cause and the way out."""

"""The errors that a user is meant to read."""

from __future__ import annotations

from .wording import Message, Words


class FieldrouteError(Exception):
    """The input or an option is wrong. The message names the thing, the cause and the way out."""

    def __init__(self, *texts: str) -> None:
        self.message = Message(*texts)
        super().__init__(str(self.message))

    @property
    def options(self) -> tuple[str, ...]:
        """The names of the options that it mentions, as the Python API takes them."""
        return self.message.options

    def put_in(self, words: Words) -> None:
        self.args = (words.of(self.message),)


class UndrivablePlanError(FieldrouteError):
    """The planner's own check found a fault that skipping a field does not cure."""

    def __init__(self, what: str) -> None:
        super().__init__(
            f"The best route found {what}, so no plan was written. This is a fault in Fieldroute: please report it "
            "with your input. Other entrances, another depot or more headland passes may get round it."
        )


class DiskError(FieldrouteError):
    """A file could not be written to its end."""

    def __init__(self, cause: str, what: str = "A working file") -> None:
        super().__init__(
            f"{what} could not be written: {cause.strip().rstrip('.')}. The disk is full, or files are limited in size "
            "or by a quota. Make room there and in the folder for temporary files, or lift the limit."
        )

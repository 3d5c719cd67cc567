"""The errors that a user is meant to read."""


class FieldrouteError(Exception):
    """The input or an option is wrong. The message names the thing, the cause and the way out."""


class UndrivablePlanError(FieldrouteError):
    """The planner's own check found a fault that skipping a field does not cure."""

    def __init__(self, fault: str) -> None:
        super().__init__(
            f"The best route found {fault}, so no plan was written. This is a fault in Fieldroute: please report it "
            "with your input. Other entrances, another depot or more headland passes may get round it."
        )

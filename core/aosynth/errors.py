"""The one exception that bad input raises."""


class DesignError(ValueError):
    """Input that cannot be used. `key` names the design field at fault, if there is one."""

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key

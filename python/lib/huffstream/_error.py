"""The one exception for input that is not a valid stream."""


class Error(Exception):
    """The input is damaged, truncated, of another format, or passes the output limit.

    Attributes:
        offset: Where the header or block at fault starts, in compressed bytes from the start of
            the input.
        truncated: Whether the input just ended too early.
    """

    __module__ = "huffstream"

    def __init__(self, message: str, offset: int, truncated: bool = False) -> None:
        # Pickle rebuilds an exception from these arguments, as when a worker process raises it.
        super().__init__(message, offset, truncated)
        self.offset = offset
        self.truncated = truncated

    def __str__(self) -> str:
        return str(self.args[0])

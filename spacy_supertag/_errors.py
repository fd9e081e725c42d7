"""The errors that the package raises on purpose."""

from os import PathLike


class InputError(ValueError):
    """A file cannot be read as what it should be. The message names file, line and cause."""

    def __init__(self, source: str | PathLike[str], line: int | None, cause: str) -> None:
        super().__init__(source, line, cause)

    def __str__(self) -> str:
        source, line, cause = self.args
        return f"{source}: {cause}" if line is None else f"{source}:{line}: {cause}"


class ModelError(ValueError):
    """A model is missing, damaged, too new or untrained."""


class NonConstituentError(ValueError):
    """A span was asked for its place in a tree, and it has none."""

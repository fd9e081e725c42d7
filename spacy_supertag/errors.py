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


class PatternError(ValueError):
    """A Tregex pattern is malformed. The message gives the `column`, from 1, and the `cause`."""

    def __init__(self, pattern: str, column: int, cause: str) -> None:
        super().__init__(pattern, column, cause)
        self.pattern, self.column, self.cause = pattern, column, cause

    def __str__(self) -> str:
        start = max(0, self.column - 60)
        shown = "".join(c if c.isprintable() else " " for c in self.pattern[start : start + 90])
        pointer = "^".rjust(self.column - start)
        return f"column {self.column} of the pattern: {self.cause}\n  {shown}\n  {pointer}"

"""Reads the JSON of format 2, which had our results under a key of their own at the top."""

from typing import Any

_KEY = "spacy_supertag"


def with_syntax_extension(data: dict[str, Any]) -> dict[str, Any]:
    """A copy with the results where `Doc.to_json(underscore=["syntax"])` puts them."""
    copy = dict(data)
    if _KEY in copy:
        copy["_"] = {**copy.get("_", {}), "syntax": copy.pop(_KEY)}
    return copy

"""Results that are ready to be written on a Doc."""

from typing import Any, NamedTuple

from spacy.tokens import Doc

from . import storage


class Annotations(NamedTuple):
    """They do not refer to their Doc, so they can wait beside it without keeping it alive."""

    arrays: list[tuple[list[int], Any]]  # spaCy's attributes, with a row for each token
    layers: dict[str, list[storage.NewRecord]]  # each in place of the Doc's
    changes: list[tuple[str, storage.Record]]  # single records, with their layers

    def add(self, other: "Annotations") -> None:
        self.arrays.extend(other.arrays)
        self.layers.update(other.layers)
        self.changes.extend(other.changes)

    def write(self, doc: Doc) -> None:
        for attributes, values in self.arrays:
            doc.from_array(attributes, values)  # type: ignore[arg-type]
        if self.layers:
            storage.replace(doc, self.layers)
        for layer, record in self.changes:
            storage.put(doc, layer, record)

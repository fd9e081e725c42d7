"""Which components follow a pipe in its pipeline."""

from collections.abc import Callable
from typing import Any
from weakref import ref

from spacy.language import Language
from spacy.vocab import Vocab


class Placement:
    """A pipe's factory is given its pipeline, which knows what is enabled at any moment.

    A pipeline that takes the pipe with `source` shares the object. It only says what follows the
    pipe there, when spaCy links its components. A Doc's vocabulary tells the two pipelines apart.
    """

    def __init__(self, nlp: Language) -> None:
        # Weak, since a config's `source` loads a pipeline with the same vocabulary, and drops it.
        self._home: Callable[[], Language | None] | None = ref(nlp)
        self._home_names: list[str] = []  # its components at the last linking
        self.linked: list[Any] = []  # what followed the pipe then, in whichever pipeline it was
        self._if_at_home: list[Any] | None = []  # what `linked` is if that was the pipe's own
        self._sourced: list[Any] | None = None  # what followed it in another, before that

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_home": self._nlp}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _home=state["_home"] and ref(state["_home"]))

    @property
    def _nlp(self) -> Language | None:
        return self._home() if self._home else None

    def _at_home(self, pipe: Any) -> list[Any] | None:
        """None if the pipe's own pipeline is gone, or has removed it."""
        if nlp := self._nlp:
            components, disabled = nlp.components, nlp.disabled
            for place, (_, component) in enumerate(components, 1):
                if component is pipe:
                    return [one for name, one in components[place:] if name not in disabled]
        return None

    def _elsewhere(self) -> list[Any] | None:
        return self._sourced if self.linked == self._if_at_home else self.linked

    def start_linking(self, pipe: Any) -> None:
        """spaCy links a pipeline when it has changed, and does not say which one it is."""
        names = list(self._nlp.component_names) if self._nlp else []
        self._sourced = self._elsewhere()
        may_be_home = self._sourced is None or names != self._home_names
        self._if_at_home = self._at_home(pipe) if may_be_home else None
        self.linked, self._home_names = [], names

    def after(self, pipe: Any, vocab: Vocab) -> list[Any]:
        """The enabled components that a Doc with this vocabulary meets after the pipe."""
        nlp, at_home = self._nlp, self._at_home(pipe)
        if nlp is None or at_home is None:
            return self.linked
        elsewhere = self._elsewhere()
        return at_home if elsewhere is None or vocab is nlp.vocab else elsewhere

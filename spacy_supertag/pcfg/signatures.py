"""Classes of unknown words, by the look of a word and its ending."""

from collections.abc import Container


def signatures(word: str, is_first: bool, known: Container[str]) -> list[str]:
    """The classes that a plain word is in, from the widest to the narrowest."""
    letters = [char for char in word if char.isalpha()]
    if not letters:
        look = "number" if any(char.isdigit() for char in word) else "symbol"
    elif word.islower() or word.lower() == word:
        look = "lower"
    elif word.istitle():
        look = "first" if is_first else "title"
    else:
        look = "upper" if word.isupper() else "mixed"
    classes = ["", look]
    if letters:
        marks = (
            "0" * any(char.isdigit() for char in word)
            + "-" * ("-" in word)
            + "." * any(char in "./@:" for char in word)
            + "k" * (look != "lower" and word.lower() in known)
        )
        classes.append(f"{look} {marks}")
    ending = word.lower()
    return classes + [f"{classes[-1]} {ending[-n:]}" for n in range(1, min(len(word), 5))]


def narrowest(word: str, is_first: bool, known: Container[str], names: Container[str]) -> str:
    """The narrowest of a word's classes that is among `names`."""
    return next(name for name in reversed(signatures(word, is_first, known)) if name in names)


def entry(word: str, is_first: bool, known: Container[str]) -> str:
    """A capital says nothing at the start of a sentence, or in a word not known with it."""
    if (is_first or (word.isupper() and word not in known)) and word.lower() in known:
        return word.lower()
    return word

"""A user's treebank as a project keeps it: its trees in one file, and its CoNLL-U in another."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ...corpus.treebanks import read_treebank
from ...files.folders import data_files
from ...files.reading import OnError, Source, plain_suffix, read_lines
from ...files.writing import replace_file
from ...treebank.conllu import Sentence, comment, conllu_sentence, is_conllu
from ...treebank.files import write_trees
from ...treebank.paragraphs import Written, read_paragraphs
from ...treebank.tree import Tree


class Treebank(NamedTuple):
    trees: list[Tree]
    paragraphs: list[list[Written]]

    @classmethod
    def read(
        cls, sources: Iterable[Source], encoding: str | None = None, on_error: OnError = None
    ) -> "Treebank":
        found = cls([], [])
        for file in (file for source in sources for file in data_files(source)):
            if plain_suffix(file) != ".spacy" and is_conllu(read_lines(file, encoding), file):
                found.paragraphs.extend(read_paragraphs(file, encoding, on_error))
                continue
            for one in read_treebank([file], encoding, on_error):
                if isinstance(one, Tree):
                    found.trees.append(one)
                else:
                    tokens = [(word.text, 1) for word in one]
                    found.paragraphs.append([Written(" ".join(w.text for w in one), tokens, one)])
        return found

    @property
    def written(self) -> list[Written]:
        return [one for paragraph in self.paragraphs for one in paragraph]

    @property
    def dependencies(self) -> list[Sentence]:
        return [one.words for one in self.written]

    @property
    def size(self) -> int:
        """In words."""
        return sum(len(tree.words()) for tree in self.trees) + sum(map(len, self.dependencies))

    def write(self, folder: Path, name: str) -> list[str]:
        """Return the names of the files."""
        if self.trees:
            write_trees(self.trees, folder / f"{name}.mrg")
        if self.paragraphs:
            with replace_file(folder / f"{name}.conllu") as stream:
                stream.writelines(part.encode() for part in self._conllu())
        return [f"{name}.mrg"] * bool(self.trees) + [f"{name}.conllu"] * bool(self.paragraphs)

    def _conllu(self) -> Iterator[str]:
        number = 0
        for paragraph in self.paragraphs:
            yield "# newpar\n"
            for text, tokens, words in paragraph:
                spaces, rest = list[bool](), text
                for token, count in tokens:
                    for character in "".join(token.split()):
                        rest = rest.lstrip().removeprefix(character)
                    spaces += [False] * (count - 1) + [not rest or rest[0].isspace()]
                yield comment("sent_id", number := number + 1)
                yield conllu_sentence(words, spaces=spaces, tokens=tokens)

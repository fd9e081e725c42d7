"""Have a teacher parse raw text, and write its model-labelled trees, one a line."""

import argparse
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from spacy.language import Language
from tqdm import tqdm

from spacy_supertag import load
from spacy_supertag._reading import read_lines
from spacy_supertag._writing import replace_file
from spacy_supertag.doc.batch import doc_from_sentences
from spacy_supertag.doc.records import trees_of
from spacy_supertag.text.passages import whole_lines
from spacy_supertag.text.sentences import short_sentences
from spacy_supertag.text.stream import Item, batches
from spacy_supertag.training.corpus import read_dependencies
from spacy_supertag.training.parallel import Workers, map_pipeline

LONGEST = 70
BATCH_CHARACTERS = 30_000


def sentences_of(path: Path) -> Iterable[Item]:
    if path.suffix == ".conllu":
        return ([word.text for word in sentence] for sentence in read_dependencies([path]))
    return whole_lines(read_lines(path))


def label(nlp: Language, batch: list[Item]) -> tuple[bytes, int]:
    sentences = short_sentences(nlp, batch, LONGEST, one_sentence_each=True)
    trees = trees_of(nlp(doc_from_sentences(nlp.vocab, sentences), disable=["supertagger"]))
    return "".join(f"{tree}\n" for tree in trees).encode(), sum(map(len, sentences))


def up_to(words: float, results: Iterable[tuple[bytes, int]]) -> Iterator[bytes]:
    with tqdm(total=words, unit=" words", unit_scale=True, mininterval=10) as bar:
        for data, count in results:
            yield data
            bar.update(count)
            if (words := words - count) <= 0:
                return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("teacher")
    parser.add_argument("text", type=Path, help="one sentence a line, or the words of CoNLL-U")
    parser.add_argument("--words", type=float, default=1e6, help="stop after about so many")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("-o", "--output", type=Path, required=True)
    options = parser.parse_args()
    if torch := sys.modules.get("torch"):  # thinc has imported it, if it is installed
        torch.set_num_threads(1)  # each job has one core
    tasks = batches(sentences_of(options.text), BATCH_CHARACTERS)
    results = map_pipeline(label, tasks, partial(load, options.teacher), Workers(options.jobs))
    with replace_file(options.output) as stream, closing(results):
        stream.writelines(up_to(options.words, results))


if __name__ == "__main__":
    main()

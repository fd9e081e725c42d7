"""Give a trained pipeline a `role_labeler`. Its encoder and its parsers stay as they are.

With --teacher, the head takes that pipeline's labels and features, and also learns from its soft
targets for raw text. Those sentences are model-labelled.
"""

import argparse
from itertools import islice
from pathlib import Path

from label_text import sentences_of as raw_sentences
from thinc.api import fix_random_seed

from spacy_supertag import load
from spacy_supertag.semantics.roles.inventory import Gold, RoleInventory
from spacy_supertag.training.multitask.assembly import add_role_labeler, load_network
from spacy_supertag.training.multitask.roles import examples
from spacy_supertag.training.role_head import Encoded, sentences_of, taught, train_head
from spacy_supertag.training.work import save_pipeline
from spacy_supertag.treebank.propbank import read_propbank
from spacy_supertag.treebank.propbank_frames import read_rolesets

EXAMPLES_SHARE, RAW_SHARE = 0.3, 0.5  # that an epoch has
LONGEST = 60


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("pipeline")
    add("propbank", nargs="+", help="the files to train on")
    add("--frames", type=Path, required=True, help="as a folder or a zip archive")
    add("--held-out", nargs="+", default=[], help="files that no example of the frames may quote")
    add("--teacher", help="a pipeline with a role_labeler")
    add("--text", type=Path, nargs="+", default=[], help="for the teacher; a paragraph a line")
    add("--sentences", type=int, default=3000, help="to take from each text")
    add("--epochs", type=int, default=12)
    add("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    fix_random_seed(0)
    nlp = load(options.pipeline, exclude=["role_labeler"])
    corpora = [(list(read_propbank(path)), 1.0) for path in options.propbank]
    held_out = (one for path in options.held_out for one in read_propbank(path))
    corpora.append((examples(options.frames, held_out), EXAMPLES_SHARE))
    gold = []
    for sentences, share in filter(all, corpora):
        encoded = Encoded.of(nlp, [one.words for one in sentences])
        gold.append((encoded, Gold.of(sentences, encoded.syntax, share == 1), share))
    teacher = load_network(options.teacher) if options.teacher else None
    inventory = teacher.inventory.roles if teacher else None
    inventory = inventory or RoleInventory.of(
        [g for _, g, _ in gold], read_rolesets(options.frames)
    )
    sources = [(sentences_of(encoded, inventory.problems(g)), share) for encoded, g, share in gold]
    for path in filter(Path.exists, options.text if teacher else ()):
        short = (one for one in raw_sentences(path, False) if 0 < len(one) <= LONGEST)
        assert teacher
        sources.append((taught(teacher, nlp, list(islice(short, options.sentences))), RAW_SHARE))
    add_role_labeler(nlp, train_head(inventory, sources, options.epochs))
    save_pipeline(nlp, options.output)


if __name__ == "__main__":
    main()

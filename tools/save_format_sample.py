"""Save a tiny pipeline with every component, and Docs that it parsed, for the tests to open.

Run it once for each new format version. A sample of a released version is never made again.
"""

import argparse
import tempfile
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.tokens import DocBin
from spacy.training import Example

from spacy_supertag.cli import main as command
from spacy_supertag.corpus.treebanks import gold_docs, read_treebank
from spacy_supertag.files.model_files import FORMAT_VERSION

TESTS = Path(__file__).parent.parent / "tests"
TEXTS = ["She put the report on my desk. They want to leave.", "We ate pizza with a fork."]
WIDTH = 32
LISTENER = {"@architectures": "spacy.Tok2VecListener.v1", "width": WIDTH}
ENCODER = {"width": WIDTH, "depth": 1, "embed_width": 16, "vector_width": 4, "spelling_rows": 251}
COMPONENTS: dict[str, Any] = {
    "sentence_splitter": {"model": {"width": 8, "rows": 251}},
    "ltag_supertagger": {},
    "ltag_parser": {},
    "shared_encoder": {"model": ENCODER},
    "supertagger": {"model": {"tok2vec": LISTENER}},
    "pcfg_parser": {"model": {"tok2vec": LISTENER, "hidden_width": 16}},
    "cluster_parser": {"model": {"tok2vec": LISTENER, "hidden_width": 16}},
    "pp_resolver": {},
}


def trained(text: Path, clusters: Path) -> Language:
    spacy.util.fix_random_seed(0)
    nlp = spacy.blank("en")
    for name, config in COMPONENTS.items():
        nlp.add_pipe(name, config=config)
    nlp.config["initialize"]["components"] = {
        "cluster_parser": {
            "clusters": str(clusters),
            "table_bits": 10,
            "projective": False,
            "perceptron": True,
        },
        "pp_resolver": {"clusters": str(clusters), "text": str(text), "lines": True},
    }
    treebank = read_treebank([TESTS / "fixtures.mrg", TESTS / "fixtures.conllu"])
    docs = gold_docs(nlp.vocab, list(treebank) * 2, 3)
    examples = [Example(nlp.make_doc(doc.text), doc) for doc in docs]
    optimizer = nlp.initialize(lambda: examples)
    optimizer.learn_rate = 0.02
    for _ in range(60):
        nlp.update(examples, sgd=optimizer)
    nlp.config["initialize"]["components"] = {}
    return nlp


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    folder = TESTS / "saved" / f"format-{FORMAT_VERSION}"
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        text, first = Path(scratch, "text"), Path(scratch, "pipeline")
        text.write_text("\n".join(TEXTS * 5), encoding="utf-8")
        command(["cluster", str(text), "--clusters", "4", "-o", str(folder / "paths")])
        trained(text, folder / "paths").to_disk(first)
        command(["em", str(text), "--model", str(first), "-o", str(folder / "pipeline")])
    docs = spacy.load(folder / "pipeline").pipe(TEXTS)
    DocBin(store_user_data=True, docs=docs).to_disk(folder / "docs.spacy")


if __name__ == "__main__":
    main()

"""Copy a trained pipeline into the package, without what only training needed."""

import argparse
import shutil
import tempfile
from pathlib import Path

import spacy
import srsly

META = {
    "name": "supertag",
    "version": "0.1.0",
    "description": "Sentences, lemmas, supertags, trees, dependencies, PPs and roles for English.",
    "author": "The spacy-supertag authors",
    "license": "CC BY-SA 4.0",
    "sources": [
        {
            "name": "Manually Annotated Sub-Corpus (MASC)",
            "url": "https://github.com/oanc/masc",
            "license": "CC BY 3.0 US",
            "author": "Nancy Ide et al.",
        },
        {
            "name": "Colorado Richly Annotated Full-Text Corpus (CRAFT)",
            "url": "https://github.com/UCDenver-ccp/CRAFT",
            "license": "CC BY 3.0",
            "author": "Karin Verspoor, K. Bretonnel Cohen et al.",
        },
        {
            "name": "Universal Dependencies, English Web Treebank (EWT)",
            "url": "https://github.com/UniversalDependencies/UD_English-EWT",
            "license": "CC BY-SA 4.0",
            "author": "Natalia Silveira et al., and the UD contributors",
        },
        {
            "name": "Georgetown University Multilayer Corpus (GUM), six genres",
            "url": "https://github.com/amir-zeldes/gum",
            "license": "CC BY 4.0; the texts CC BY or CC BY-SA",
            "author": "Amir Zeldes and the Georgetown annotators",
        },
        {
            "name": "PropBank: the roles of EWT and MASC, and the frame files",
            "url": "https://github.com/propbank",
            "license": "CC BY-SA 4.0",
            "author": "Martha Palmer et al., and the PropBank annotators",
        },
        {
            "name": "Raw text: the Open American National Corpus, speeches and novels",
            "url": "https://anc.org",
            "license": "Unrestricted, or in the public domain",
            "author": "Various",
        },
        {
            "name": "Wikipedia, Stack Exchange and other raw text, as README.md lists them",
            "url": "https://creativecommons.org/licenses/by-sa/4.0/",
            "license": "CC BY-SA, or more freely",
            "author": "Various",
        },
        {
            "name": "all-MiniLM-L12-v2: the accurate model's encoder, and a teacher",
            "url": "https://huggingface.co/sentence-transformers/all-MiniLM-L12-v2",
            "license": "Apache-2.0",
            "author": "Sentence Transformers, from Microsoft's MiniLM",
        },
        {
            "name": "roberta-base: a teacher of both models. None of its weights are here",
            "url": "https://huggingface.co/FacebookAI/roberta-base",
            "license": "MIT",
            "author": "Yinhan Liu et al., Facebook AI",
        },
        {
            "name": "en_core_web_trf: the encoder of a teacher. None of its weights are here",
            "url": "https://spacy.io/models/en",
            "license": "MIT",
            "author": "Explosion",
        },
    ],
    "requirements": ["spacy-supertag"],
    "spacy_version": ">=3.8.0,<3.9.0",
}


def bundle(trained: Path, output: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder) / "pipeline"
        shutil.copytree(trained, draft)
        # The corpus's strings would only slow down loading: the models hash what they need.
        spacy.blank("en").vocab.to_disk(draft / "vocab")
        config = spacy.util.load_config(draft / "config.cfg")
        config["paths"] = dict.fromkeys(config["paths"])
        config.to_disk(draft / "config.cfg")
        meta = srsly.read_json(draft / "meta.json") | META
        meta["name"] += output.name.removeprefix(meta["lang"])  # as in `en_accurate`
        meta["vectors"] = spacy.blank("en").meta["vectors"]  # the encoder has its own copy
        meta.pop("performance", None)  # docs/results.md has the test scores
        srsly.write_json(draft / "meta.json", meta)
        spacy.load(draft)("It loads and parses.")
        shutil.copytree(draft, output, dirs_exist_ok=True)  # the model card stays


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trained", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--only", metavar="COMPONENT", help="copy just this one's model")
    options = parser.parse_args()
    if options.only:
        shutil.copytree(options.trained / options.only, options.output, dirs_exist_ok=True)
    else:
        bundle(options.trained, options.output)

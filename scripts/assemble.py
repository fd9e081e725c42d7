"""Make a pipeline of a network from `train_network.py` and a grammar from `count_grammar.py`."""

import argparse
from pathlib import Path

from spacy_supertag.components.cluster_parser import clusters_from

from spacy_supertag import _storage, load
from spacy_supertag.pcfg.parser import Pcfg
from spacy_supertag.training.multitask.assembly import assemble
from spacy_supertag.training.multitask.network import Network
from spacy_supertag.training.work import save_pipeline


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", type=Path)
    parser.add_argument("grammar", type=Path)
    parser.add_argument("--base", help="has the splitter and the PP resolver. Default: bundled")
    parser.add_argument("--clusters", help="a paths file to keep with the pipeline, or `bundled`")
    parser.add_argument("-o", "--output", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    network, pcfg = (
        Network.from_disk(options.network),
        Pcfg.from_state(_storage.read(options.grammar)),
    )
    nlp = assemble(network, pcfg, clusters_from(options.clusters), load(options.base))
    save_pipeline(nlp, options.output)


if __name__ == "__main__":
    main()

"""The parsers that ours is timed against."""

import random
from collections.abc import Callable, Sequence
from pathlib import Path

import spacy
from spacy.cli.init_config import init_config
from spacy.language import Language
from spacy.training import Example
from spacy.training.converters import conllu_to_docs

Parse = Callable[[Sequence[str]], object]

BATCH_SIZE = 32  # spaCy's default of 1,000 texts runs at half the speed


def spacy_tagger_and_parser(conllu: Path) -> Language:
    """`init config -o efficiency`, trained until it makes sensible trees: bad ones take longer."""
    config = init_config(
        lang="en", pipeline=["tagger", "parser"], optimize="efficiency", silent=True
    )
    nlp = spacy.util.load_model_from_config(config, auto_fill=True)
    gold = conllu_to_docs(conllu.read_text(encoding="utf-8"), n_sents=5, no_print=True)
    examples = [Example(nlp.make_doc(doc.text), doc) for doc in gold]
    random.Random(0).shuffle(examples)
    optimizer = nlp.initialize(lambda: examples)
    for batch in spacy.util.minibatch(examples[:1200], 6):
        nlp.update(batch, sgd=optimizer)
    return nlp


def untrained_benepar() -> Parse:
    """benepar 0.2.0 over T5-small with two more layers. Its weights do not change its speed."""
    import torch
    from benepar import nkutil, parse_chart
    from benepar.integrations.spacy_plugin import SentenceWrapper

    torch.set_num_threads(1)
    settings = nkutil.HParams(
        use_pretrained=True,
        pretrained_model="google-t5/t5-small",
        use_chars_lstm=False,
        use_encoder=True,
        num_layers=2,
        d_model=1024,
        num_heads=8,
        d_kv=64,
        d_ff=2048,
        encoder_max_len=512,
        d_label_hidden=256,
        d_tag_hidden=256,
        predict_tags=True,
        tag_loss_scale=5.0,
        force_root_constituent=True,
        morpho_emb_dropout=0.0,
        attention_dropout=0.0,
        relu_dropout=0.0,
        residual_dropout=0.0,
    )
    tags = {f"T{i}": i for i in range(48)}
    labels = {"": 0} | {f"L{i}": i for i in range(1, 113)}
    parser = parse_chart.ChartParser(tags, labels, {}, settings)
    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")

    def parse(texts: Sequence[str]) -> None:
        for doc in nlp.pipe(texts):  # as its spaCy component does
            sentences = [SentenceWrapper(sentence) for sentence in doc.sents]
            parser.parse(sentences, return_compressed=True, subbatch_max_tokens=500)

    return parse

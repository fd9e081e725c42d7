"""An analysis in the scheme of spaCy's English pipelines."""

from collections.abc import Sequence

import numpy as np

from ..scheme.converter import bundled
from ..scheme.features import Source
from ..scheme.words import parts_of_speech
from ..util.arrays import Ints
from . import pos
from .analysis import Analysis, Column


def in_spacys_scheme(texts: Sequence[str], lengths: Ints, analysis: Analysis) -> Analysis:
    """With other heads, relations and parts of speech. The analysis must have UD's."""
    tags = analysis.tags or Column(np.zeros(len(texts), np.int32), [""])
    source = Source(texts, lengths, tags, analysis.trees, analysis.heads, analysis.relations)
    heads, (ids, names) = bundled("spacy")(source)
    analysis = analysis._replace(heads=heads, relations=(relations := Column(ids, names)))
    if not any(tags.names):
        return analysis
    ids, names = parts_of_speech("spacy", texts, tags, relations)
    return analysis._replace(pos=Column(pos.pos_ids(names)[ids], pos.NAMES))

"""What fine-tuning made a pipeline forget, measured without the treebanks that it came from."""

from itertools import islice

from spacy.language import Language

from ...evaluation.dependencies import summarise_dependencies
from ...evaluation.summary import summarise
from ...evaluation.trees import compare
from ...loading import parser_of
from ...pcfg.sampling import sample_sentences
from ...treebank.tree import Tree
from .tuning import own_labels

_SENTENCES, _LONGEST = 500, 20
_SEED = 1  # not that of the sentences which were rehearsed


def report(before: Language, after: Language) -> str:
    """Score `after` against the analyses of `before`, on sentences that its grammar makes up."""
    if (parser := parser_of(before)) is None:
        return "What was forgotten is not measured, since the pipeline has no grammar."
    made_up = sample_sentences(parser.pcfg, _LONGEST + 1, _SEED)
    sentences = list(islice((words for words in made_up if len(words) <= _LONGEST), _SENTENCES))
    old, new = own_labels(before, sentences), own_labels(after, sentences)
    trees = ([Tree.from_string(str(one.tree)) for one in own] for own in (new, old))
    scores = summarise([compare([ours], [theirs]) for ours, theirs in zip(*trees, strict=True)])
    kept = {"brackets": scores["brackets"]["f"], "tags": scores["tag_accuracy"]}
    kept |= {f"function tags, {name}": own["f"] for name, own in scores["function_tags"].items()}
    kept["empty categories"] = scores["empty_categories"]["alone"]["f"]
    if old[0].arcs:
        arcs = summarise_dependencies([one.arcs for one in new], [one.arcs or [] for one in old])
        kept["dependencies"] = arcs["dependencies"]["las"]
    lines = [f"  {name:28}{1 - share:8.1%}" for name, share in kept.items() if share is not None]
    title = f"Forgotten: analyses that changed, in {len(sentences)} made-up general sentences"
    return "\n".join([title, *lines])

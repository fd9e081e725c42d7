"""Training the role head with the encoder, and distilling it."""

from conftest import CONLLU, FIXTURES
from spacy.vocab import Vocab
from thinc.api import fix_random_seed

from spacy_supertag.corpus.propbank import parsed
from spacy_supertag.corpus.treebanks import read_treebank
from spacy_supertag.semantics.roles.inventory import Gold, RoleInventory
from spacy_supertag.training.loop import Plan, train
from spacy_supertag.training.multitask.annotated import from_treebank
from spacy_supertag.training.multitask.distillation import label
from spacy_supertag.training.multitask.instances import Instances
from spacy_supertag.training.multitask.inventory import Inventory
from spacy_supertag.training.multitask.network import Network
from spacy_supertag.training.multitask.roles import role_instances, syntax_of
from spacy_supertag.training.multitask.sampling import Source, batches
from spacy_supertag.treebank.propbank import Annotation, Argument, Proposition

ENCODER = {"@architectures": "spacy_supertag.BiLSTMEncoder.v1", "width": 32, "depth": 1}
ENCODER |= {"embed_width": 16, "vector_width": 0, "spelling_rows": 101}
SENTENCES = [
    Annotation(text.split(), [Proposition(2, sense, (Argument(role, 0, 2),))])
    for text, sense, role in [
        ("The door opened", "open.01", "ARG1"),
        ("The man laughed", "laugh.01", "ARG0"),
    ]
]
WORDS = [one.words for one in SENTENCES]


def assert_learned(labeler, syntax, vectors):
    found, inventory = labeler.predict(syntax, vectors), labeler.inventory
    assert [inventory.lexicon.senses[sense] for sense in found.senses] == ["open.01", "laugh.01"]
    roles = [(inventory.labels[label], *words) for _, label, *words in found.roles.tolist()]
    assert roles == [("ARG1", 0, 1), ("ARG0", 3, 4)]


def test_a_student_learns_the_roles_from_a_teachers_soft_targets(nlp, tmp_path):
    syntax = syntax_of(parsed(nlp, WORDS))
    gold = Gold.of(SENTENCES, syntax)
    inventory = Inventory.of(from_treebank(read_treebank([FIXTURES, CONLLU])))
    inventory.roles = RoleInventory.of([gold])

    def trained(instances):
        fix_random_seed(0)
        Instances.of(instances).to_disk(tmp_path / "instances")
        saved = Instances.from_disk(tmp_path / "instances")
        network = Network.untrained(inventory, ENCODER, saved.words * 2, Vocab())
        train(network, batches([Source(saved)], 20), Plan(50, 0.02, dropout=0.0))
        network.to_disk(tmp_path / "network")
        return Network.from_disk(tmp_path / "network")

    teacher = trained(role_instances(inventory.roles, SENTENCES, gold))
    student = trained(label(teacher, WORDS, syntax=syntax))
    assert_learned(student.labeler, syntax, student.encode(WORDS, False)[0])

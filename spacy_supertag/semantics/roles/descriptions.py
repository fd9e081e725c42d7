"""What the labels mean that are the same for every sense."""

MODIFIERS = {
    "ARGA": "secondary agent",
    "ARGM-ADJ": "adjectival modifier",
    "ARGM-ADV": "adverbial",
    "ARGM-CAU": "cause",
    "ARGM-COM": "companion",
    "ARGM-CXN": "part of a construction",
    "ARGM-DIR": "direction",
    "ARGM-DIS": "discourse marker",
    "ARGM-EXT": "extent",
    "ARGM-GOL": "goal",
    "ARGM-LOC": "place",
    "ARGM-LVB": "light verb",
    "ARGM-MNR": "manner",
    "ARGM-MOD": "modal",
    "ARGM-NEG": "negation",
    "ARGM-PNC": "purpose",
    "ARGM-PRD": "secondary predicate",
    "ARGM-PRP": "purpose",
    "ARGM-PRR": "true predicate of a light verb",
    "ARGM-REC": "reciprocal",
    "ARGM-TMP": "time",
}
# For a sense that no frame describes: the numbers' usual meanings.
NUMBERED = (
    "agent",
    "patient or theme",
    "instrument, beneficiary or attribute",
    "starting point, beneficiary or attribute",
    "end point",
    "direction",
)

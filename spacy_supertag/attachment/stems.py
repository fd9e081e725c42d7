"""English words without their inflections.

Saved models know words by these stems, so the rules must stay as they are. A library's would not.
"""

import re

_VERBS = """be am is are was were been being 's 'm 're; have has had 've; do does did done;
go goes went gone; arise arose arisen; bear bore born borne; beat beaten; become became;
begin began begun; bend bent; bind bound; bite bit bitten; blow blew blown; break broke broken;
bring brought; build built; buy bought; catch caught; choose chose chosen; cling clung; come came;
creep crept; deal dealt; die dying died; dig dug; draw drew drawn; drink drank drunk;
drive drove driven; eat ate eaten; fall fell fallen; feed fed; feel felt; fight fought; find found;
flee fled; fling flung; fly flew flown; forget forgot forgotten; freeze froze frozen;
get got gotten; give gave given; grow grew grown; hang hung; hear heard; hide hid hidden; hold held;
keep kept; know knew known; lay laid; lead led; leave left; lend lent; lie lying lain; light lit;
lose lost; make made; mean meant; meet met; pay paid; ride rode ridden; ring rang rung;
rise rose risen; run ran; say said; see saw seen; seek sought; sell sold; send sent;
shake shook shaken; shine shone; shoot shot; show shown; sing sang sung; sink sank sunk; sit sat;
sleep slept; speak spoke spoken; spend spent; spring sprang sprung; stand stood; steal stole stolen;
stick stuck; strike struck; swear swore sworn; sweep swept; swim swam swum; swing swung;
take took taken; teach taught; tear tore torn; tell told; think thought; throw threw thrown;
undergo underwent undergone; understand understood; wake woke woken; wear wore worn; weep wept;
win won; withdraw withdrew withdrawn; write wrote written"""
_NOUNS = """man men; woman women; child children; person people; foot feet; tooth teeth; mouse mice;
life lives; wife wives; leaf leaves; analysis analyses; locus loci; nucleus nuclei"""

_PLURAL = re.compile(r"(?<=..[^sui])s$")
_PARTICIPLE = re.compile(r"(.*[aeiouy].*?)(?:(?<!e)ed|ing)")
_ENDING = re.compile(r"(?<=..)(?:e|(?<=([b-df-hj-np-tv-z]))\1)$")


def _bases(table: str) -> dict[str, str]:
    return {form: forms.split()[0] for forms in table.split(";") for form in forms.split()}


_IRREGULAR = {True: _bases(_VERBS), False: _bases(_NOUNS)}


def stem(word: str, is_verb: bool) -> str:
    """One string for all the forms of a word in lower case. It need not be a word itself."""
    word = word[-40:]
    if word in _IRREGULAR[is_verb]:
        word = _IRREGULAR[is_verb][word]
    elif is_verb and (match := _PARTICIPLE.fullmatch(word)):
        word = match[1]
    else:
        word = _PLURAL.sub("", word)
    word = _ENDING.sub("", _ENDING.sub("", word))
    return f"{word[:-1]}i" if word.endswith("y") else word

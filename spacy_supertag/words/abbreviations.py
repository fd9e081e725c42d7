"""Abbreviations, without their full stop, by what may follow them."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _any_case(text: str) -> frozenset[str]:
    return _words(f"{text} {text.title()} {text.upper()}")


# A name follows these.
TITLES = _words(
    """Adm Amb Asst Atty Brig Capt Cdr Cllr Cmdr Col Comdr Cpl Cpt Det Dr Drs Ens Fr Ft Gen Gens
    Gov Govs Hon Insp Lieut Lt Maj Messrs Mlle Mme Mmes Mr Mrs Ms Msgr Mt Mts Mx Pfc Pres Prof
    Profs Pvt Rep Reps Rev Revd Rt Sen Sens Sgt Spc Sra Srta Ste Supt
    MR MRS DR PROF SGT CAPT LT mr mrs dr prof sgt capt"""
)
# More of the sentence follows these.
CONNECTIVES = _any_case("approx appr cf eg esp excl ie incl viz vs attn") | _words(
    "e.g E.g i.e I.e a.k.a"
)
# These are no words without their stop, and may end a sentence.
OTHERS = (
    _any_case(
        """etc inc ltd corp bros dept depts univ assn assoc govt intl natl mfg mgr mgmt misc ave
        blvd hwy pkwy bldg jr sr esq ibid tbsp tsp oz lb lbs yr yrs hr hrs wks qty avg pkg acct
        appt feb apr aug sept oct nov dec tues thurs thur fri resp"""
    )
    - _words("HR Hr OZ Oz SR DEC OCT APR AVG")
) | _words(
    """Co CO Cos St ST st Sts Rd Ln Sq Ct Pl Jan Jun Jul Sep Mon Tue Thu Weds Inst Acad Soc Natl
    Proc Dist Div Cir Supp Stat Ala Ariz Calif Colo Conn Fla Ga Kan Kans Ky Md Mich Minn Mont Neb
    Nebr Nev Okla Tenn Va Vt Wis Wisc Wyo Ont Que ft spp subsp pp vols eds Eds"""
)
# These are words or letters too, unless a number follows.
BEFORE_NUMBERS = _any_case(
    """no nos fig figs vol ch chap chaps sec secs sect art arts para paras pg eq eqs eqn ref refs
    ex ext tel ph fax apt rm ste fl pt pts op ed est ca mar sat sun wed tab app ver rev min max
    pop reg jan jun jul sep mon tue thu rs nr num col ep bk mob temp"""
)
# These are words too, unless the sentence plainly goes on.
WITHIN_SENTENCES = _words(
    """Sat Sun Wed Mar Mass Miss Ill Ind La Pa Wash Ore Del Ark Mo Tex est min mins sec secs max
    sq cu pt qt gal doz ed co mo mos vol fig apt ca pl sp var cont conf ext ref rep dist"""
)


def expects_more(word: str) -> bool:
    """Whether this is an abbreviation, with its stop, that ends no sentence."""
    stem = word[:-1]
    is_initial = len(stem) == 1 and stem.isalpha()
    return word.endswith(".") and (is_initial or stem in TITLES or stem in CONNECTIVES)

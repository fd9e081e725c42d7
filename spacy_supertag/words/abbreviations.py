"""Abbreviations, without their full stop, by what may follow them."""

import re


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
_STATES = _words(
    """Ala Ariz Calif Colo Conn Fla Ga Kan Kans Ky Md Mich Minn Mont Neb Nebr Nev Okla Tenn Va Vt
    Wis Wisc Wyo Ont Que"""
)
# These are no words without their stop, and may end a sentence.
OTHERS = (
    (
        _any_case(
            """etc inc ltd corp bros dept depts univ assn assoc govt intl natl mfg mgr mgmt misc ave
        blvd hwy pkwy bldg jr sr esq ibid tbsp tsp oz lb lbs yr yrs hr hrs wks qty avg pkg acct
        appt feb apr aug sept oct nov dec tues thurs thur fri resp"""
        )
        - _words("HR Hr OZ Oz SR DEC OCT APR AVG")
    )
    | _STATES
    | _words(
        """Co CO Cos St ST st Sts Rd Ln Sq Ct Pl Jan Jun Jul Sep Mon Tue Thu Weds Inst Acad Soc Natl
    Dist Div Cir Pty Twp ft spp subsp pp vols eds Eds"""
    )
)
# These are words or letters too, unless a number follows.
BEFORE_NUMBERS = _any_case(
    """no nos fig figs vol ch chap chaps sec secs sect art arts para paras pg eq eqs eqn ref refs
    ex ext tel ph fax apt rm ste fl pt pts op ed est ca mar sat sun wed tab app ver rev min max
    pop reg jan jun jul sep mon tue thu rs nr num col ep bk mob temp cert amend tit prop"""
)
# These are words too, unless the sentence plainly goes on.
WITHIN_SENTENCES = _words(
    """Sat Sun Wed Mar Mass Miss Ill Ind La Pa Wash Ore Del Ark Mo Tex est min mins sec secs max
    sq cu pt qt gal doz ed co mo mos vol fig apt ca pl sp var cont conf ext ref rep dist"""
)
# Those of the names of laws, courts, reports and journals, after the Bluebook and ISO 4.
_CITED = _words(
    """Acad Affs Agric Amdt Annot Appl Appx Assns Bankr Bd Behav Biochem Biol Biophys Bkrtcy Cir
    Civ Cl Clin Cmty Cnty Colum Commc Commw Consol Constr Contemp Crim Ct Ctr Cty Dist Div Educ
    Elec Emp Engl Envtl Evid Exch Exh Fid Harv Hosp Immunol Indep Inst Intell Jur Juv Legis Lett
    Liab Litig Mfrs Mktg Mun Mut Nw Orig Pharm Pp Prac Priv Proc Prods Psychol Rcd Regul Rptr Rul
    Sav Sch Serv Servs Sess Soc Stat Subcomm Supp Telecomm Tr Transp Treas Unif Vand Veh Welf Wm
    amdt cmt cmts illus subd subdiv subpt subsec supp"""
)
# These are words or names too, unless they stand in a citation.
CITED_WORDS = _words(
    """Admin Am Amend Anal Ann App Arg Art Auth Bar Br Bull Bus Cal Cas Cert Ch Chem Chi Col Com
    Comm Comp Cong Cons Const Cum Def Del Dev Doc Dom Econ Ed Eng Ent Equip Est Eur Ex Exec Exp Fam
    Fed Fin Geo Haw Hist Id Ill Ind Indus Ins Int Jud La Lab Leg Lit Loc Mass Mech Med Mem Miss
    Mo Mol Mot Nat Nos Off Op Opp Ord Ore Org Pa Pen Penn Pet Phil Phys Pls Pol Prob Prop Pub Rec
    Ref Reg Regs Rel Res Sci Sec Ser So Stan Stats Stud Sup Super Sys Tax Tech Tex Tit Util Wall
    Wash Wheat amend app art cert ch cl cls div id nn nom op reh rel sched sec seq tit"""
)
ALWAYS = TITLES | CONNECTIVES | OTHERS | _CITED

_IN_CITATIONS = _CITED | CITED_WORDS | _STATES | _words("Gen Rep Rev")
_CITATION_GOES_ON = re.compile(
    r"[\d§¶&$].*|[IVX]+\.?|(?:[A-Z]\.)+(?:\d\w*)?|(?:Nos?|Co|Corp|Inc)\.|Gov['’]t|Int['’]l|Ass['’]n"
    r"|Code|Laws?|Acts?|Rules?|Order|Court|Civil|Criminal|Penal|Probate|Evidence|Health|Labor"
    r"|Family|Education|Vehicle|Revenue|Government|Business|General"
)


def is_cited(word: str) -> bool:
    """Whether this is an abbreviation, with its stop, of the kind that citations have."""
    return word.endswith(".") and word[:-1] in _IN_CITATIONS


def continues_citation(word: str) -> bool:
    """Whether this word, after an abbreviation, belongs to the same citation."""
    if word in ("Id.", "Pp.", "I"):  # these begin one
        return False
    return is_cited(word) or bool(_CITATION_GOES_ON.fullmatch(word))


def may_end_sentence(word: str) -> bool:
    """Whether this abbreviation, like `etc.` and `U.S.`, often stands last in a sentence."""
    return word[:-1] in OTHERS or word[:-1] in WITHIN_SENTENCES or "." in word[:-1]


def expects_more(word: str) -> bool:
    """Whether this is an abbreviation, with its stop, that ends no sentence."""
    stem = word[:-1]
    is_initial = len(stem) == 1 and stem.isalpha()
    return word.endswith(".") and (is_initial or stem in TITLES or stem in CONNECTIVES)

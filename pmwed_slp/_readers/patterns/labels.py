"""The vendors' codes for what an oligo carries besides plain bases.

A code that is not listed is refused, because it may stand for a base.
"""

import re

from pmwed_slp._alphabets import IUPAC

# In these lists a space stands for an optional space, dash or underscore.
_DYES = (
    "FAM,FITC,Fluorescein,Flc,Fluo,HEX,VIC,TET,JOE,NED,PET,ROX,LIZ,ABY,JUN,SUN,MAX,SIMA,TAMRA,TAM,"
    r"TMR,AMCA,R6G,Cy \d(?:\.?5|B)?,Cyanine \d(?:\.5)?,Texas Red(?: X)?,Tex Rd(?: X)?,Tx Re?d,TXR,"
    "Tex Red,Yakima Yellow,Yak Yel,YAK,YY,Rho(?:damine)? (?:Red|Green|R|G)(?: X)?,Mustang Purple,"
    r"(?:ATTO|Alexa Fluor|Alexa?|AF|TYE|TEX|Quasar|Q|IRDye|IRD|DY|Dylight|LC Red|LC|Red|Cyan"
    r"|CAL Fluor (?:Gold|Orange|Red)|CAL (?:Gold|Orange|Red)|CF[GOR]|Pulsar) \d{3}N?"
)
_QUENCHERS = (
    r"BHQ(?: [0-3])?(?: plus| nova)?,BH[123],Black Hole Quencher(?: \d)?,BBQ(?: 650)?,ZEN,TAO,Nova,"
    r"MGB(?: NFQ| EQ| EDQ| Eclipse|Ec)?,NFQ(?: MGB)?,QSY(?: \d\d?)?,Eclipse,EDQ,Dab[cs]yl,Dab,"
    r"IAB?k? [FR]Q,IAbRQ(?:Sp)?,IB [FR]Q,Iowa Black(?: [FR]Q)?,DDQ(?: [12])?,BMN Q\d{3},[TE]Q[1-5],"
    "OQ[A-D]"
)
_LINKERS = (
    "Biotin(?: TEG)?,Bio TEG,Biosg,Bio,Btn(?: Tg)?,PC Bio,deSBioTEG,Digoxigenin,Dig,Phosphate,"
    r"Phos,Pho,PO4,PH,OH,NH2,Amino(?: C\d\d?)?,Amine,AmM?C\d\d?,AmMO,Thiol,ThioMC\d(?: D)?,Acryd,"
    "Chol(?:esterol| TEG)?,Azide,Hexynyl,DBCO(?: TEG)?,Inv(?:erted)? d?dT,rApp,block(?:er)?,"
    "AltR[12]"
)
_SPACERS = r"C(?:3|6|12)(?: Spacer)?,Spacer(?: C?\d\d?)?,Sp C?\d\d?,HEG"


def _any_of(*lists: str) -> str:
    names = ",".join(lists).replace(" ", "[-_ ]?").split(",")
    return "|".join(sorted(names, key=len, reverse=True))


_NAME = f"(?:{_any_of(_DYES, _QUENCHERS, _LINKERS, _SPACERS)})"
# Before a name, digits give an end or an isomer. After it, IDT marks the way it is attached.
LABEL = re.compile(rf"(?:[356]{{1,2}}-?|52-)?{_NAME}(?![A-Z0-9])", re.IGNORECASE)
_BRACKETED = re.compile(rf"(?:[356]{{1,2}}'?[- ]?|52-|i|int[- ])?{_NAME}(?:N|Sp)?|P", re.IGNORECASE)
_LENGTH = re.compile(r"\d+[- ]?(?:nt|bp|mer|bases)")
LAST_QUENCHER = re.compile(rf"(?:{_any_of(_QUENCHERS)}|TAMRA)[-\])/ 3']*$")
_SPACER = re.compile(rf"i?(?:{_any_of(_SPACERS)})", re.IGNORECASE)
_MODIFIED_BASES = [
    (re.compile(f"(?:[35i]|int-)?(?:{code})", re.IGNORECASE), base)
    for code, base in [
        (r"(?:deoxy|d|r)?I(?:no(?:sine)?)?|5?-?NitInd|dSp(?:acer)?|THF|abasic", "N"),
        (r"(?:5-?)?(?:Me|m|HydMe)-?dC|5-?(?:m|Me)C|pdC|ddC", "C"),
        (r"deoxyU|pdU|5?Br-?dU|Super-?dT|FluorT|AmMC6T", "T"),
    ]
]
_LABELLED_T = re.compile(r"(.+?)[- ]?dT|dT[- ]?(.+)|T-(.+)|(.+)-T")
_SUGAR = re.compile(r"(?:[35i]?2'?-?(?:F|MOEr?|O-?Me)-?|LNA[- ]?|[+rmdf])([ACGTU])")
_CHOICE = re.compile(r"[ACGTU](?: ?[/,|]? ?[ACGTU]){1,3}", re.IGNORECASE)
_CODE_OF = {frozenset(bases): code for code, bases in IUPAC.items()}


def is_spacer(code: str) -> bool:
    """Within an oligo, a spacer bridges a number of bases that nothing states."""
    return bool(_SPACER.fullmatch(code))


def meaning(code: str) -> str | None:
    """Return the letter that a bracketed code stands for, "" for a label, or None if unknown."""
    if code.upper() in IUPAC or code.upper() == "U":
        return code.upper()
    if _CHOICE.fullmatch(code):
        bases = re.findall("[ACGT]", code.upper().replace("U", "T"))
        return _CODE_OF[frozenset(bases)] if len(set(bases)) == len(bases) else None
    if _BRACKETED.fullmatch(code) or _LENGTH.fullmatch(code):
        return ""
    if sugar := _SUGAR.fullmatch(code):
        return sugar[1]
    for spelling, base in _MODIFIED_BASES:
        if spelling.fullmatch(code):
            return base
    if labelled := _LABELLED_T.fullmatch(code):
        return "T" if _BRACKETED.fullmatch("".join(labelled.groups(""))) else None
    if all(_BRACKETED.fullmatch(part.strip()) for part in re.split("[/,]", code)):
        return ""
    return None

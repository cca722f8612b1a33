import pytest
from command import command, write_records
from oligo_sheets import OLIGOS, filled

from pmwed_slp._alphabets import DNA
from pmwed_slp._errors import UsageError
from pmwed_slp._readers.patterns.reader import clean_pattern

ORDERED = """
FAM-{P}-BHQ1
5'-6-FAM-{p}-MGB-NFQ-3'
FAM {p} MGB
ABY {p} MGB
VIC {p} TAMRA
VIC{P}MGB
YAK{P}BBQ
FAM{P}TAMRA
{P}-TAMRA
TAMRA-{P}
DIG-{P}
fam-{P}-tamra
[6FAM]{P}[TAM]
5'(6-FAM)-{P}-(BHQ-1)3'
FAM-5'-{P}-3'-BHQ1
CAL Fluor Red 610 \u2013 {P} \u2013 BHQ\u00ae-2
CY5.5_{P}_IAbRQSp
/5TexRd-XN/{P}/3MGBEc/
/5ATTO550N/{P}/36-TAMSp/
/56-FAM/TTGCACCGA/ZEN/TAGGCTTACCAGTCA/3IABkFQ/
FAM-TTGCACCGA-ZEN-TAGGCTTACCAGTCA-IBFQ
FAM-TTGCACCGA[BHQ1-dT]AGGCTTACCAGTCA-P
FAM-TTGCACCGA"T"AGGCTTACCAGTCA-SpC6
TTGCACCGA/iBiodT/AGGCTTA/iMe-dC/CAGTCA/3SpC3/
T*T*G+CACCGATAGGCTTACCAGT*C*A
TTG[+C]AC{{C}}GATAGGCTTACCAGTCA
mU*mU*mG*rCrArCrCrGrArUrArGrGrCrUrUrArCrCrArGrUrCrA
rururgrcrarcrcrgrarurargrgrcrururarcrcrargrurcra
TTGCACCGATAGGCTTACCrAGTCA/3SpC3/
TTG-CAC-CGA-TAG-GCT-TAC-CAG-TCA
5'-{p}-3' (24 nt)
"""


@pytest.mark.parametrize("text", ORDERED.strip().splitlines())
def test_an_oligo_as_it_is_ordered(text):
    assert clean_pattern(filled(text), DNA) == OLIGOS["P"].encode()


@pytest.mark.parametrize(
    ("text", "letters"),
    [
        ("AC(A/G)C[CT]G(A,G,T)", b"ACRCYGD"),
        ("GIC/ideoxyI/A[dI]TdIA/idSp/C", b"GNCNANTNANC"),
        ("(CA)3(dT)4VN", b"CACACATTTTVN"),
        ("GAR TAY TMR", b"GARTAYTMR"),
        ("GTGyCAGCmGCC", b"GTGYCAGCMGCC"),
        ("RARARARARARARARARARA", b"RARARARARARARARARARA"),
        ("TAMRA", b"TAMRA"),
    ],
)
def test_codes_stand_for_letters(text, letters):
    assert clean_pattern(text, DNA) == letters


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("ACGTAC/iFoo/GTAC", "unknown code '/iFoo/'"),
        ("ACGTACGT[X]ACG", "unknown code '[X]'"),
        ("ACGT/iSpC3/ACGT", "spacer '/iSpC3/'"),
        ("FAM-{P}-BHK", "has 'BHK'"),
        ("FAM-{P}-BHQ1-DM", "has 'DM'"),
        ("Foo-{P}", "has 'Foo'"),
        ("(GT)n", "no fixed length"),
        ("{F}-{R}", "'-' as letter 21"),
        ("{F}/{R}", "'/' as letter 21"),
        ("5'-{F}-3' 5'-{R}-3'", "one oligo at a time"),
        ("{F}-5'", "from 3' to 5'"),
    ],
)
def test_what_may_stand_for_a_base_is_refused_by_name(text, named):
    with pytest.raises(UsageError) as error:
        clean_pattern(filled(text), DNA)
    assert named in str(error.value)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("{P}TAMRA", "'TAMRA' in"),
        ("TAMRA{P}", "'TAMRA' in"),
        ("FAM {P} BHK", "'BHK' in"),
        ("ACGTrAGTC", "'r' in"),
        ("{F} {R}", "searched as one pattern"),
    ],
)
def test_a_doubt_is_remarked_on(text, said):
    messages = []
    clean_pattern(filled(text), DNA, notify=messages.append)
    assert said in messages[0]


def test_the_command_remarks_once_and_hints_at_a_file(tmp_path):
    genome = write_records(tmp_path / "g.fa", {"g": filled("{F}{P}")})
    typed = ["-p", filled("FAM-{P}-BHQ1"), "-p", filled("FAM-{F}-TAMRA")]
    done = command("search", genome, *typed, "--count")
    assert done.output.decode().split()[3::2] == ["1", "1"]
    assert done.messages.count("stripped") == 1
    assert "2 oligos: FAM, BHQ1, TAMRA" in done.messages
    done = command("search", genome, "-p", genome)
    assert done.status == 2 and "use -f" in done.messages
    done = command("search", genome, "--alphabet", "bytes", "-p", genome)
    assert done.status == 0 and "use -f" in done.messages

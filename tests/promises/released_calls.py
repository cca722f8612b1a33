"""Commands and library calls that a release served, and the way their results are recorded.

`python tests/promises/released_calls.py` adds the results of new calls to released.json. It never
changes a recorded one: delete that by hand, and only if it was wrong.
"""

import contextlib
import hashlib
import inspect
import json
import math
import pickle
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

RECORD = Path(__file__).with_name("released.json")
_ROOT = Path(__file__).resolve().parents[2]
_LONGEST_KEPT = 700  # characters; of a longer result, the beginning and a digest are kept

_PRIMER, _PRIMERS = "-p CGGGCTTCTTGGATGACGT", "-f examples/primers.fa"
_WEIGHTS = "--transition 1 --substitution 2 --indel 3"
_FORMATS = ("tsv", "bed", "paf", "sam", "jsonl", "pretty")
_ASSAYS, _GENOMES = "-f examples/assays.csv -k 2", "examples/genomes.fa.gz"
_OLIGOS = "--forward GGTTAGCGCCTTCCTGGGCA --reverse TCTGACCAGTTGAGTTTACCTT"
_METADATA, _MOTIF = "--metadata examples/metadata.tsv", "--motifs examples/motif.jaspar"

# In order: later ones read what earlier ones wrote.
COMMANDS = [
    "build examples/genomes.fa.gz -o g.pmw",
    "build examples/genomes.fa.gz -o g.pmw",
    "build examples/genomes.fa.gz -o g.pmw --force --alphabet dna --format fasta --drop-gaps -t 1",
    "build examples/new_genomes.fa.gz --output new.pmw --threads 2",
    "build examples/proteins.fa -o proteins.pmw",
    "build examples/drafts -o drafts.pmw",
    "build grammars/tandem.slp grammars/tandem.slp -o tandem.pmw",
    "build grammars/fibonacci.slp --format slp -o fibonacci.pmw",
    "build missing.fa -o never.pmw",
    "merge g.pmw new.pmw -o all.pmw",
    "merge g.pmw -o all2.pmw --force",
    "append all2.pmw examples/new_genomes.fa.gz --format fasta",
    *(f"info {name}.pmw --records" for name in ("all", "all2", "proteins", "drafts", "tandem")),
    *("info g.pmw", "info proteins.pmw --json", "info drafts.pmw --json --records -t 2"),
    *("check all.pmw", "check examples/primers.fa"),
    *("extract all2.pmw", "extract drafts.pmw", "extract g.pmw simulated_2:401-420 simulated_3"),
    *("extract tandem.pmw tandem#tandem:240000000001-240000000012", "extract g.pmw nobody"),
    *("extract proteins.pmw -o back.fa", "search back.fa -p KDILHG -k 2"),
    *("export proteins.pmw -o proteins.slp", "build proteins.slp -o again.pmw"),
    "extract again.pmw",
    *(f"search g.pmw {_PRIMERS} -k 2 --format {format}" for format in _FORMATS),
    *(f"search g.pmw {_PRIMER} -k 4 {_WEIGHTS} --format {format}" for format in _FORMATS),
    *(f"search g.pmw {_PRIMER} -k 3 --report {r}" for r in ("loci", "starts", "fragments")),
    *(f"search g.pmw {_PRIMER} -k 3 --count --report {r}" for r in ("loci", "starts", "fragments")),
    *(f"search g.pmw {_PRIMERS} -k 2 --engine {e}" for e in ("auto", "scan", "seeds", "pillar")),
    *(f"search g.pmw {_PRIMERS} -k 1 --strand {strand}" for strand in ("both", "+", "-")),
    f"search g.pmw {_PRIMERS} -k 6 --best --explain -t 1",
    f"search g.pmw {_PRIMERS} -k 6 --best --count --format jsonl",
    f"search g.pmw new.pmw {_PRIMERS} -k 2",
    f"search g.pmw g.pmw {_PRIMER} -k 2",
    f"search examples/genomes.fa.gz new.pmw {_PRIMERS} -k 2 --alphabet dna --drop-gaps",
    f"search g.pmw {_PRIMER} -k 1.5 --insertion 0.7 --deletion inf --substitution 0.8",
    "search g.pmw --pattern CGGGCNTTCTTGGRTGAYGT --pattern \"5'-GGC CAA UGA CTA TGA ACT-3'\"",
    "search g.pmw --file examples/gene.fa -k 20 --format paf",
    "search g.pmw -f examples/bisulfite_read.fa -k 1 --costs examples/bisulfite.costs",
    "search proteins.pmw -p IFWKDILHGYCEK -k 25 --scores BLOSUM62 --gap 4",
    "search drafts.pmw -p the -k 1",
    "search tandem.pmw -p TTAGGGTTAGGG -k 1 --count",
    "search tandem.pmw -p GGGTCAGGGTTA",
    "search tandem.pmw -f grammars/tandem.slp -k 2 --count",
    *("search g.pmw -p ACG -k 3", "search g.pmw", f"search g.pmw {_PRIMER} -k -1"),
    f"search nothing.pmw {_PRIMER}",
    f"variants g.pmw {_PRIMERS} -k 2",
    f"variants g.pmw {_PRIMERS} -k 1 --missing",
    f"variants g.pmw new.pmw {_PRIMER} -k 4 {_WEIGHTS} --strand + --engine scan -t 1",
    # PCR and assays
    *(f"pcr g.pmw {_ASSAYS} --format {format}" for format in ("tsv", "bed", "fasta", "jsonl")),
    f"pcr g.pmw new.pmw {_PRIMERS} -k 2 --three-prime 3 --five-prime 2:0.5 --engine scan -t 1",
    f"pcr {_GENOMES} {_OLIGOS} --probe FAM-CTAGCTGGCGTGTAGACCCGGCAG-BHQ1 -k 3 {_WEIGHTS}",
    f"pcr examples/plasmid.fa {_PRIMERS} -k 1 --circular --format fasta",
    *(f"pcr g.pmw {_OLIGOS} --max-length 50", "pcr g.pmw --forward ACGTACGTAA"),
    f"pcr proteins.pmw {_OLIGOS}",
    *(f"assay g.pmw {_ASSAYS}", f"assay {_GENOMES} {_OLIGOS}", f"assay g.pmw {_ASSAYS} --genomes"),
    f"assay all.pmw {_ASSAYS} {_METADATA} --key id --group region --date date --html page.html",
    f"assay g.pmw new.pmw {_PRIMERS} -k 2 --per sample --genomes",
    f"assay examples/plasmid.fa {_PRIMERS} -k 1 --circular --max-length 1000",
    f"assay g.pmw {_ASSAYS} --group region",
    f"variants g.pmw new.pmw {_PRIMERS} -k 2 --per sample",
    # Costs by position
    f"search g.pmw {_PRIMERS} -k 3 --three-prime 5:2.5 --five-prime 2",
    *(f"search g.pmw -f examples/guides.fa -k 3 --pam NGG --format {f}" for f in _FORMATS),
    "search g.pmw -f examples/guides.fa -k 3 --pam NN:2 --pam-side 5 --three-prime 8:2 --count",
    *(f"search g.pmw {_MOTIF} {rest}" for rest in ("-k 4", "--p-value 1e-4", "-k 5 --indel 4")),
    f"search {_GENOMES} {_MOTIF} --p-value 1e-3 --count",
    f"variants g.pmw {_MOTIF} --p-value 1e-5",
    "variants g.pmw -f examples/guides.fa -k 2 --pam NGG",
    *(f"search g.pmw {_PRIMER} -k 2 --engine {engine}" for engine in ("sweep", "metric")),
    f"search g.pmw {_PRIMER} -k 2 --three-prime 3 --engine pillar",
    # The ends of records, in an index and in a file
    "build examples/plasmid.fa -o plasmid.pmw",
    *(
        f"{command} {source} {_PRIMERS} {rest}"
        for source in ("plasmid.pmw", "examples/plasmid.fa")
        for command, rest in (
            *(("search", f"-k 2 --circular --format {format}") for format in _FORMATS),
            *(("search", f"-k 3 --overhang 0.25 --format {format}") for format in ("tsv", "sam")),
            ("search", "-k 2 --circular --report fragments --count"),
            ("variants", "-k 2 --circular"),
        )
    ),
    # Files searched in place, and prepared indexes
    *(f"search {_GENOMES} {_PRIMERS} -k 2 --format {format}" for format in _FORMATS),
    f"search {_GENOMES} examples/new_genomes.fa.gz {_PRIMERS} -k 3 --best --count",
    *("search examples/drafts -p the -k 1", "search grammars/tandem.slp -p GGGTCAGGGTTA"),
    *("prepare all.pmw", f"search all.pmw {_PRIMERS} -k 3", "info all.pmw --records --headers"),
]

EXPRESSIONS = [
    "(index.alphabet, len(index), list(index)[:3], 'simulated_1' in index, 'x' in index)",
    "rows(index.search(primer, 3))",
    "rows(index.search(primer, 4, weights, '+', 'starts', 'scan', 1, False))",
    "rows(index.search(pattern=primer.encode(), k='2.5', costs=weights, best=True, threads=2))",
    "rows(index.search(index['simulated_1'][300:900], k=12, engine='pillar'))",
    "rows(index.search_many({'a': primer, 'b': 'GGCCAATGACTATGAACTACGT'}, k=2))",
    "rows(index.search_many(patterns=[primer, primer.lower()], k=2, report='fragments'))",
    "rows(pickle.loads(pickle.dumps(index.search(primer, 2))))",
    "[column.tolist() for h in [index.search(primer, 2)] for column in "
    "(h.starts, h.ends, h.costs)]",
    "index.search(primer, 2).to_pandas().to_dict('list')",
    "(index.search(primer, 2)[-1], index.search(primer, 2)[1:3], len(index.search('T' * 30)))",
    "[index.count(primer, 3, report=report) for report in ('loci', 'starts', 'fragments')]",
    "{name: sorted(n for r in rs for n in r) for name, rs in index.occurrences(primer, 3).items()}",
    "index.count(primer, 2, pw.Costs(table={('A', 'G'): 0.5, ('', 'A'): 1.5, "
    "('C', ''): math.inf}))",
    "index.count(primer, 3, pw.Costs.from_function(lambda a, b: 1 if a and b else 2))",
    "index.count(primer, 3, pw.Costs.read('examples/bisulfite.costs', insertion=2))",
    "rows(pw.load('proteins.pmw').search('KDILHGYC', 20, pw.Costs.from_scores('BLOSUM62', gap=4)))",
    "(weights, weights == pw.Costs(transition=1, substitution=2, insertion=3, deletion=3))",
    "list(pw.load(['g.pmw', 'new.pmw']))[-2:]",
    "list(pw.build(['examples/gene.fa', 'examples/primers.fa'], alphabet='dna'))",
    "rows(pw.Index.from_sequences({'a': 'XXXABCXXX'}, 'bytes').search('ABC', 1, None, 'both'))",
    "(len(text), text[2], str(text[1:9]), bytes(text[-4:]), text == text[:], list(text[:3]))",
    "(text.lcp(other), text.lcs(other), text.period(), text[400:420].ipm(other[390:430]))",
    "(len(repeat), repeat[:-3].period(), str('a' + repeat[-5:]), hash(text) == hash(text[:]))",
    "(index.add('made', repeat), index.count(repeat[:10**9], 2), index.save('saved.pmw'))",
    "(len(pw.load('saved.pmw')['made']), text.fingerprint() == index['simulated_1'].fingerprint())",
    *("index.search('ACG', 3)", "index['nobody']", "text[10**6]", "pw.load('nothing.pmw')"),
    *("pw.Costs(insertion=0)", "index.search(primer, engine='other')", "index.add('made', 'A')"),
    "rows(genomes.search(pw.Profile(primer, [1] * 16 + [math.inf] * 3, {(4, 'T'): 0.2}), 3))",
    "genomes.count(pw.Profile(pattern=primer.lower(), table={(2, ''): 0.5}), 2, weights)",
    "(len(pw.Profile(primer)), str(pw.Profile(b'acgt')), bytes(pw.Profile('acgt', [1, 2, 3, 4])))",
    "rows(plasmid.search(primer, 3, None, 'both', 'loci', 'auto', 1, False, True))",
    "rows(plasmid.search_many([primer], 4, overhang=0.25))",
    "[plasmid.count(primer, 3, circular=True), plasmid.count(primer, 4, overhang='0.25')]",
    "rows(pw.search('examples/genomes.fa.gz', primer, 2))",
    "rows(pw.search(['examples/plasmid.fa'], {'a': primer}, k=3, circular=True, alphabet='dna'))",
    "rows(pw.search(path='g.pmw', pattern=[primer, text[400:420]], k=2, best=True))",
    "rows(pw.search('grammars/tandem.slp', 'GGGTCAGGGTTA'))",
    "list(genomes.pcr(forward, reverse, None, 2, weights, 4000, False))",
    "list(genomes.pcr([forward, primer], pw.Profile(reverse, [2] * 22), probe=[], k=2, threads=1))",
    "genomes.pcr(file='examples/assays.csv', k=2).to_pandas().fillna(-1).to_dict('list')",
    "list(genomes.assay(forward, reverse, k=2, genomes=True))",
    "list(genomes.assay(file='examples/assays.csv', metadata='examples/metadata.tsv', "
    "group='region'))",
    "list(genomes.variants({'F': forward, 'R': '5-' + reverse + '-3'}, 2, strand='both'))",
    "(len(table := genomes.variants(forward, 1, missing=True)), table[0], table[-2:])",
    # A letter or sign that is no base matches itself.
    "[rows(pw.Index.from_sequences({'a': odd * 2}, 'dna').search(odd)) for odd in "
    "('GAIXT', 'GA--TC', 'GAT CCG', 'GA*TC')]",
    *("pw.Profile('ACG', [1])", "genomes.pcr(forward)", "genomes.variants(primer, per='x')"),
]


def _shortened(text):
    if len(text) <= _LONGEST_KEPT:
        return text
    digest = hashlib.sha256(text.encode("utf-8", "surrogateescape")).hexdigest()
    return f"{text[: _LONGEST_KEPT // 2]}... {len(text)} characters, SHA-256 {digest}"


def _rows(hits):
    names = ("pattern", "sample", "record", "strand", "start", "end", "cost", "cigar", "match")
    return [tuple(getattr(hit, name) for name in names) for hit in hits]


def _evaluated(expression, names):
    try:
        return _shortened(repr(eval(expression, names)))
    except names["pw"].Error as error:
        builtin = [kind.__name__ for kind in type(error).__mro__ if kind.__module__ == "builtins"]
        return f"raises Error and {builtin[0]}"


def results(folder):
    """Return each call's status and output. Messages may be reworded, so they are left out."""
    from command import command

    import pmwed_slp as pw

    for name in ("examples", "grammars"):
        shutil.copytree(_ROOT / name, folder / name)
    found = {}
    with contextlib.chdir(folder):
        for line in COMMANDS:
            status, output, _ = command(*shlex.split(line))
            text = output.decode().replace(f"VN:{pw.__version__}", "VN:")
            found[line + " " * (line in found)] = _shortened(f"status {status}\n{text}")
        index = pw.load("g.pmw")
        names = {"pw": pw, "math": math, "pickle": pickle, "rows": _rows, "index": index}
        names["primer"] = "CGGGCTTCTTGGATGACGT"
        names["weights"] = pw.Costs(transition=1, substitution=2, insertion=3, deletion=3)
        names["text"], names["other"] = index["simulated_1"], index["simulated_2"]
        names["repeat"] = index.fragment("TTAGGG") * 10**11 + names["text"][:3]
        names["genomes"], names["plasmid"] = pw.load("g.pmw"), pw.load("plasmid.pmw")
        names["forward"], names["reverse"] = _OLIGOS.split()[1::2]
        return found | {expression: _evaluated(expression, names) for expression in EXPRESSIONS}


def surface():
    """Return the parameters of each public callable, in order, and the flags of each command."""
    import pmwed_slp as pw
    from pmwed_slp._cli.app import commands

    found = {}
    for name in pw.__all__:
        members = {name: getattr(pw, name)}
        if inspect.isclass(members[name]):
            own = (member for member in vars(members[name]) if not member.startswith("_"))
            members |= {f"{name}.{member}": getattr(members[name], member) for member in own}
        for path, member in members.items():
            has_signature = inspect.isroutine(member) or path in ("Costs", "Profile")
            with contextlib.suppress(TypeError, ValueError):
                found[path] = []
                parameters = inspect.signature(member).parameters.values() if has_signature else ()
                found[path] = [str(each.replace(annotation=each.empty)) for each in parameters]
    for name in commands.list_commands(None):
        options = commands.get_command(None, name).params
        found[f"pmwed-slp {name}"] = sorted(f for o in options for f in o.opts if f[0] == "-")
    return found


if __name__ == "__main__":
    sys.path[:0] = [str(_ROOT), str(_ROOT / "tests")]
    known = json.loads(RECORD.read_text()) if RECORD.exists() else {"results": {}}
    with tempfile.TemporaryDirectory() as scratch:
        known = {"surface": surface(), "results": results(Path(scratch)) | known["results"]}
    RECORD.write_text(json.dumps(known, indent=1) + "\n")

"""The collections that the suites share, as plain files, as sequences in memory and as indexes."""

import dataclasses
import functools
import random
import shutil
from pathlib import Path

import numpy as np
from xopen import xopen

import pmwed_slp as pw
from tools.benchmark.measure import pmwed_slp, process
from tools.benchmark.peers import read_fasta
from tools.simulate import Model, genomes, write_fasta

SARS2, MPOX = "sars2_open_2500", "mpox_1989"
CHR20, PNEUMOCOCCI = "chr20", "s_pneumoniae_616"
AUREUS, COLI = "S. aureus", "MG1655"
UNREPEATED = "100 Mbp without repeats"
SPIKE, COMMONMARK = "sars2_spike", "commonmark_spec_versions"
WEIGHTS = {"transition": 1, "substitution": 2, "insertion": 3, "deletion": 3}

_RAGOUT = Path("/usr/share/doc/ragout/examples")
_SIBELIA = Path("/usr/share/doc/sibelia/examples")
_STRAINS = ("COL", "JKD6008", "N315", "RF122", "USA300_FPR3757")
_FILES = {  # relative ones lie in the data folder
    **{name: [f"genomes/{name}.fa.xz"] for name in (SARS2, MPOX)},
    SPIKE: [f"other/{SPIKE}.faa.xz"],
    COMMONMARK: [f"other/{COMMONMARK}.txt.xz"],
    CHR20: [Path("/usr/share/doc/vt/examples/ref/20.fa.gz")],
    COLI: [_RAGOUT / "E.Coli/references/MG1655-K12.fasta.gz"],
    AUREUS: [
        *(_RAGOUT / f"S.Aureus/references/{strain}.fasta.gz" for strain in _STRAINS),
        _SIBELIA / "C-Sibelia/Staphylococcus_aureus/NCTC8325.fasta.gz",
        _SIBELIA / "Sibelia/Staphylococcus_aureus/Staphylococcus.fasta.gz",
    ],
}
_ALPHABETS = {SPIKE: "protein", COMMONMARK: "bytes"}


class UnavailableError(Exception):
    """Data or a program that this machine lacks."""


@dataclasses.dataclass
class Corpus:
    name: str
    plain: Path

    @functools.cached_property
    def sequences(self):
        if self.name == COMMONMARK:
            return [self.plain.read_bytes()]
        return [letters for _, letters in read_fasta(self.plain)]

    @functools.cached_property
    def index_path(self):
        path = self.plain.with_suffix(".pmw")
        pw.build(self.plain, alphabet=_ALPHABETS.get(self.name, "dna")).save(path)
        return path

    @functools.cached_property
    def prepared_path(self):
        """A second copy of the index, so that the first stays unprepared."""
        path = shutil.copy(self.index_path, self.plain.with_suffix(".ready.pmw"))
        pw.prepare(path)
        return path

    def load(self):
        """Return an index that has answered no query yet."""
        return pw.load(self.index_path)

    def patterns(self, length, count):
        """Cut seeded patterns from the records, avoiding masked letters."""
        rng = random.Random(f"{self.name} {length}")
        plain = {SPIKE: b"ACDEFGHIKLMNPQRSTVWY", COMMONMARK: bytes(range(128))}
        found = []
        while len(found) < count:
            letters = rng.choice(self.sequences)
            start = rng.randrange(max(1, len(letters) - length))
            cut = letters[start : start + length]
            if len(cut) == length and not cut.translate(None, plain.get(self.name, b"ACGT")):
                found.append(cut)
        return found


@dataclasses.dataclass
class Bench:
    """What a suite is given: the options of the run, a scratch folder and the corpora."""

    data: Path
    scratch: Path
    full: bool
    quick: bool
    fraction: float
    plot: Path
    source_trees: Path | None = None
    _corpora: dict = dataclasses.field(default_factory=dict)

    def corpus(self, name):
        if name not in self._corpora:
            suffix = ".txt" if name == COMMONMARK else ".fa"
            plain = self.scratch / (name.replace(".", "").replace(" ", "_") + suffix)
            with open(plain, "wb") as stream:
                (self._simulate if self.quick else self._unpack)(name, stream)
            self._corpora[name] = Corpus(name, plain)
        return self._corpora[name]

    def primers(self, name):
        """Return the ARTIC primers for SARS-CoV-2, and as many 22-mers of any other collection."""
        if name == SARS2 and not self.quick:
            return dict(read_fasta(self.file("patterns/artic_v5.3.2.fa")))
        cuts = self.corpus(name).patterns(22, 4 if self.quick else 192)
        return {f"primer_{number}": cut for number, cut in enumerate(cuts)}

    def saved(self, name, records):
        """Write {name: letters} as a FASTA file in the scratch folder, and return its path."""
        with open(self.scratch / name, "wb") as stream:
            write_fasta(stream, records.items())
        return self.scratch / name

    def file(self, relative):
        path = self.data / relative
        if not path.exists():
            remedy = "give --data" if path.is_relative_to(self.data) else "install its package"
            raise UnavailableError(f"{path} is missing; {remedy} (see docs/benchmarks.md)")
        return path

    def program(self, name):
        if not shutil.which(name):
            raise UnavailableError(f"{name} is not installed")
        return name

    def step(self, amount, affordable):
        """Return n such that every n-th item of some work is an affordable sample for a peer."""
        return 1 if self.full else max(1, round(amount / affordable))

    def _unpack(self, name, stream):
        if name == UNREPEATED:
            rng, bases = np.random.default_rng(1), np.frombuffer(b"ACGT", np.uint8)
            records = ((f"random_{n}", rng.choice(bases, 10**7).tobytes()) for n in range(10))
            return write_fasta(stream, records)
        if name == PNEUMOCOCCI:  # it is kept as an index
            extract = pmwed_slp("extract", self.file(f"genomes/{name}.pmw"))
            return process(extract, lambda output: shutil.copyfileobj(output, stream))
        for relative in _FILES[name]:
            with xopen(self.file(relative), "rb") as source:
                shutil.copyfileobj(source, stream)

    def _simulate(self, name, stream):
        write_fasta(stream, genomes(4, Model(length=21_000, n_runs=0.3)))

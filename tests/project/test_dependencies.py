"""One use of each dependency. `make oldest` runs these with the oldest versions that we allow."""

import gzip
import lzma
import subprocess

import openpyxl
import pytest
import zstandard
from command import ENVIRONMENT, PROGRAM, ROOT, output_of, rows_of

import pmwed_slp as pw

pytestmark = pytest.mark.dependencies

EXAMPLES = ROOT / "examples"
FASTA = gzip.decompress((EXAMPLES / "genomes.fa.gz").read_bytes())
GENOMES = [b"".join(record.splitlines()[1:]).decode() for record in FASTA.split(b">")[1:]]
PRIMER = "CGGGCATTCTTGGGTGACGT"
EXACT_HITS = sum(genome.count(PRIMER) for genome in GENOMES)


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    path = tmp_path_factory.mktemp("index") / "genomes.pmw"
    output_of("build", EXAMPLES / "genomes.fa.gz", "-o", path)
    return path


def exact_hits(rows):
    return sum(row["cigar"] == "20=" and row["strand"] == "+" for row in rows)


@pytest.mark.processes
def test_a_second_process_finds_the_kernels_in_the_cache(index):
    search = ("search", index, "-p", PRIMER, "-k", "3")
    assert exact_hits(rows_of(*search)) == EXACT_HITS > 0
    done = subprocess.run([*PROGRAM, *search], env=ENVIRONMENT, capture_output=True, text=True)
    assert done.stdout == output_of(*search) and "compil" not in done.stderr


@pytest.mark.parametrize("suffix, compress", [("xz", lzma.compress), ("zst", zstandard.compress)])
def test_compressed_input(index, tmp_path, suffix, compress):
    (path := tmp_path / f"genomes.fa.{suffix}").write_bytes(compress(FASTA))
    output_of("build", path, "-o", tmp_path / "again.pmw")
    assert output_of("extract", tmp_path / "again.pmw").encode() == FASTA


def test_patterns_from_a_workbook(index, tmp_path):
    book = openpyxl.Workbook()
    for row in (["name", "sequence"], ["probe", PRIMER]):
        book.active.append(row)
    book.save(path := tmp_path / "oligos.xlsx")
    assert exact_hits(rows_of("search", index, "-f", path, "-k", 3)) == EXACT_HITS


def test_a_scoring_matrix():
    assert pw.Costs.from_scores("BLOSUM62", gap=8) != pw.Costs.from_scores("PAM250", gap=8)


def test_a_data_frame(index):
    frame = pw.load(index).search(PRIMER, k=3, strand="+").to_pandas()
    assert (frame["cigar"] == "20=").sum() == EXACT_HITS


def test_a_plot_and_a_report(index, tmp_path):
    output_of("variants", index, "-p", PRIMER, "-k", 3, "--plot", plot := tmp_path / "plot.png")
    assert plot.read_bytes().startswith(b"\x89PNG")
    assays = ("-f", EXAMPLES / "assays.csv", "-k", 2)
    output_of("assay", index, *assays, "--html", report := tmp_path / "report.html")
    assert "</html>" in report.read_text()

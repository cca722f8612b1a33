"""No output replaces an input, however that input was reached."""

import os
import shlex
import subprocess
import zipfile
from pathlib import Path

import pytest
from command import ENVIRONMENT, PROGRAM, command, output_of, write_records

OLIGOS = "--forward GATTACAGATTACA --reverse CCATGGCCATGGTT"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("genomes/deeper").mkdir(parents=True)
    for name in ("genomes/a.fa", "genomes/deeper/b.fa", "primers.fa"):
        write_records(Path(name), {"r": "TTGATTACAGATTACATTAACCATGGCCATGG"})
    with zipfile.ZipFile("genomes/c.zip", "w") as archive:
        archive.write("primers.fa")
    Path("list.txt").write_text("genomes/a.fa\ngenomes/deeper/b.fa\n")
    Path("meta.tsv").write_text("id\tplace\nr\tnorth\n")
    os.symlink("genomes/a.fa", "link.svg")
    os.link("genomes/deeper/b.fa", "hard.tsv")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "line",
    [
        "search genomes -p GATTACA -o genomes/a.fa",
        "search genomes -p GATTACA --count -o genomes/deeper/../deeper/b.fa",
        "search genomes -p GATTACA -o genomes/c.zip",
        "search genomes -p GATTACA -o hard.tsv",
        "search list.txt -p GATTACA -o genomes/a.fa",
        "search @list.txt -p GATTACA -o genomes/a.fa",
        "search @list.txt -p GATTACA -o list.txt",
        "search genomes -f primers.fa -o primers.fa",
        "search genomes -f meta.tsv --reference primers.fa -o primers.fa",
        "variants genomes -p GATTACA -o genomes/a.fa",
        "variants genomes -p GATTACA --plot link.svg",
        f"pcr list.txt {OLIGOS} -o genomes/a.fa",
        f"assay genomes {OLIGOS} --html genomes/a.fa",
        f"assay genomes {OLIGOS} --metadata meta.tsv --html meta.tsv",
        "build genomes -o genomes/a.fa --force",
        "build list.txt -o genomes/deeper/b.fa --force",
    ],
)
def test_an_input_is_refused_as_the_output(line):
    if "--plot" in line:
        pytest.importorskip("matplotlib")
    before, done = contents(), command(*shlex.split(line))
    assert done.status == 2 and "both an input and the output" in done.messages
    assert contents() == before


@pytest.mark.processes
@pytest.mark.parametrize(
    "line",
    [
        "search - -p GATTACA -o primers.fa",
        "search /dev/stdin -p GATTACA -o primers.fa",
        "search genomes -f - -o primers.fa",
        "build - -o primers.fa --force",
    ],
)
def test_standard_input_is_an_input_too(line):
    before = contents()
    with open("primers.fa") as stdin:
        done = subprocess.run(
            [*PROGRAM, *line.split()], stdin=stdin, env=ENVIRONMENT, capture_output=True
        )
    assert done.returncode == 2 and b"both an input and the output" in done.stderr
    assert contents() == before


def test_earlier_results_in_the_folder_are_replaced():
    for pattern in ("GATTACA", "CCATGG"):
        output_of("search", "genomes", "-p", pattern, "-o", "genomes/hits.tsv")
        assert Path("genomes/hits.tsv").read_text().splitlines()[1].startswith(pattern)

"""Write the simulated files in examples/: `python -m tools.examples`."""

import gzip
import io
import random
from pathlib import Path

from tools.simulate import Model, ancestor, genomes, write_fasta

FOLDER = Path(__file__).resolve().parents[1] / "examples"
MODEL = Model(length=3000, substitutions=5, indels=0.3, n_runs=0.5, n_run_length=150, population=30)
_AMINO_ACIDS = b"ACDEFGHIKLMNPQRSTVWY"


def reverse_complement(letters):
    return letters.translate(bytes.maketrans(b"ACGT", b"TGCA"))[::-1]


def assay(root, name, start):
    """Cut a forward primer, a probe and a reverse primer from 120 letters."""
    return [
        (f"{name}-F", root[start : start + 20]),
        (f"{name}-P", root[start + 45 : start + 69]),
        (f"{name}-R", reverse_complement(root[start + 98 : start + 120])),
    ]


def fasta(records, width=0):
    stream = io.BytesIO()
    write_fasta(stream, records, width)
    return stream.getvalue()


def files():
    """Return each file's content, uncompressed."""
    root, collection = ancestor(MODEL), list(genomes(120, MODEL))
    converted = root[2000:2040].replace(b"CG", b"cG").replace(b"C", b"T").upper()
    return {
        "genomes.fa.gz": fasta(collection[:100], 70),
        "new_genomes.fa.gz": fasta(collection[100:], 70),
        "primers.fa": fasta(assay(root, "A", 400) + assay(root, "B", 2300)),
        "gene.fa": fasta([("gene", root[1000:1600])], 70),
        "bisulfite_read.fa": fasta([("read", converted)]),
        "proteins.fa": fasta(_proteins(), 70),
        "guides.fa": fasta(_guides(root)),
        "plasmid.fa": fasta([("plasmid", root[410:1600] + root[:410])], 70),
        "assays.csv": _sheet(root),
        "metadata.tsv": _metadata([name for name, _ in collection]),
    }


def _guides(root):
    """Each is cut from before an NGG."""
    ends = (root.index(b"GG", start) - 1 for start in (700, 1800))
    return [(f"guide_{number}", root[end - 20 : end]) for number, end in enumerate(ends, 1)]


def _sheet(root):
    """A variant spreads at the site of C, while that of D, which has no probe, stays as it is."""
    spreading = [letters for _, letters in assay(root, "C", 1200)]
    forward, _, reverse = (letters for _, letters in assay(root, "D", 1424))
    return b"assay,forward,probe,reverse\nC,%s,%s,%s\nD,%s,,%s\n" % (*spreading, forward, reverse)


def _metadata(names):
    """Date the genomes in the order of their birth, ten a month. Some days are not known."""
    rng, rows = random.Random(2), ["id\tdate\tregion"]
    for number, name in enumerate(names):
        day = rng.choice(["XX", f"{1 + 3 * (number % 10):02}"])
        region = rng.choice(["north", "south", "west"])
        rows.append(f"{name}\t2024-{1 + number // 10:02}-{day}\t{region}")
    return "\n".join(rows).encode() + b"\n"


def _proteins():
    """Return a random protein and two copies, with mild and with harsh changes to one motif."""
    rng = random.Random(1)
    before, after = (bytes(rng.choices(_AMINO_ACIDS, k=25)) for _ in range(2))
    motifs = {"original": b"WKDILHGYCE", "mild": b"WRDVLHGYCE", "harsh": b"GKDILHGYDE"}
    return [(f"simulated_{name}", before + motif + after) for name, motif in motifs.items()]


def main():
    for name, content in files().items():
        packed = gzip.compress(content, mtime=0) if name.endswith(".gz") else content
        (FOLDER / name).write_bytes(packed)


if __name__ == "__main__":
    main()

"""Fuzz the readers of motifs: `python -m tools.fuzz_motifs --cases 10000`.

A case is a set of random matrices in a random format, and must be read exactly. Then it is damaged.
It may be refused, but no matrix that the damage has spared may change or go missing.
"""

import gzip
import io
import zipfile

from pmwed_slp._errors import DataError
from pmwed_slp._readers.motifs.reader import read_motifs
from tools import fuzz_patterns

_DAMAGE = [*" \t,;-[]|>#\n\0.eA7", "", "", "nan", "1e999", "\xe9", "\n\n", "\u0663", "MOTIF"]
_RULE = "-" * 60


def random_counts(rng, width, sites=None):
    """Return columns that range from flat to fixed, each from the same number of sites."""
    sites = sites or rng.choice([4, 20, 97, 3000])
    columns = []
    for _ in range(width):
        sharpness = rng.choice([1, 4, 12])
        drawn = rng.choices(range(4), [rng.random() ** sharpness for _ in range(4)], k=sites)
        columns.append([drawn.count(base) for base in range(4)])
    return columns


def _by_base(name, columns, row, order="ACGT", space=" "):
    counts = dict(zip("ACGT", zip(*columns, strict=True), strict=True))
    rows = (row.format(base, space.join(map(str, counts[base]))) for base in order)
    return f">{name}\tfactor\n" + "".join(rows)


def jaspar(name, columns):
    return _by_base(name, columns, "{}  [ {} ]\n", space="    ")


def transfac(name, columns):
    rows = "".join(
        f"{at:02}\t" + "\t".join(f"{count:.1f}" for count in counts) + "\n"
        for at, counts in enumerate(columns, 1)
    )
    return f"AC {name}\nXX\nID factor\nXX\nPO\tA\tC\tG\tT\n{rows}XX\nCC tax_group:none\nXX\n//\n"


def by_position(name, columns):
    return f">{name}\nA\tC\tG\tT\n" + "".join("\t".join(map(str, it)) + "\n" for it in columns)


def _probabilities(columns):
    sites = sum(columns[0])
    rows = "".join("".join(f" {count / sites:.6f} " for count in it) + "\n" for it in columns)
    return f"letter-probability matrix: alength= 4 w= {len(columns)} nsites= {sites} E= 0\n{rows}"


def meme(name, columns):
    return f"MOTIF {name} factor\n{_probabilities(columns)}URL none\n\n"


def meme_report(name, columns):
    scores = "  -945    129    129   -118\n" * len(columns)
    return (
        f"{'*' * 60}\nMOTIF {name} MEME-1\twidth =  {len(columns)}  sites =   7\n{'*' * 60}\n"
        f"\tMotif {name} MEME-1 in BLOCKS format\nBL   MOTIF {name} width=3 seqs=7\n//\n{_RULE}\n"
        f"log-odds matrix: alength= 4 w= {len(columns)} n= 55 bayes= 9.6 E= 1.9e-001\n{scores}"
        f"{_RULE}\n{_probabilities(columns)}{_RULE}\n\nTime  0.32 secs.\n"
    )


_MEME_HEAD = (
    "MEME version 5\n\nALPHABET= ACGT\n\nstrands: + -\n\n"
    "Background letter frequencies\nA 0.3 C 0.2 G 0.2 T 0.3\n\n"
)
FORMATS = {
    "jaspar": ("", jaspar),
    "tight": ("", lambda name, columns: _by_base(name, columns, "{}[{}]\n")),
    "bars": ("", lambda name, columns: _by_base(name, columns, "{} | {}\n", "ATCG", "\t")),
    "pfm": ("", lambda name, columns: _by_base(name, columns, " {1}\n") + "\n"),
    "transfac": ("", transfac),
    "positions": ("", by_position),
    "meme": (_MEME_HEAD, meme),
    "report": (f"{'*' * 60}\nMEME - Motif discovery tool\n{_MEME_HEAD}", meme_report),
}


def _saved(rng, head, parts):
    way = rng.choice(["plain", "plain", "gzip", "zip"])
    newline, encoding = rng.choice(["\n", "\r\n"]), rng.choice(["utf-8", "utf-8-sig", "utf-16"])
    texts = [head + part for part in parts] if way == "zip" else [head + "".join(parts)]
    files = [text.replace("\n", newline).encode(encoding) for text in texts]
    if way != "zip":
        return gzip.compress(files[0]) if way == "gzip" else files[0]
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for number, content in enumerate(files):
            archive.writestr(f"{number}.txt", content)
    return data.getvalue()


def examine(rng, path):
    """Try one case, raise if anything is amiss, and return what became of its damaged form."""
    motifs = {
        f"XY{number:04}.1": random_counts(rng, rng.randint(1, 12), rng.randint(1, 300))
        for number in range(rng.randint(1, 4))
    }
    head, written = FORMATS[rng.choice(list(FORMATS))]
    parts = {name: written(name, columns) for name, columns in motifs.items()}
    path.write_bytes(_saved(rng, head, parts.values()))
    assert list(read_motifs(path, print).items()) == list(motifs.items())
    hurt = rng.choice(list(parts))
    at = rng.randrange(len(parts[hurt]))
    parts[hurt] = parts[hurt][:at] + rng.choice(_DAMAGE) + parts[hurt][at + rng.randrange(2) :]
    path.write_bytes((head + "".join(parts.values())).encode())
    try:
        found = read_motifs(path, lambda message: None)
    except DataError as error:
        assert str(path) in str(error), error
        return "refused"
    assert len(found) == len(motifs), "a motif is lost in silence"
    for (name, columns), read in zip(motifs.items(), found.values(), strict=True):
        assert name == hurt or read == columns
    return "read"


if __name__ == "__main__":
    fuzz_patterns.main("tools.fuzz_motifs", __doc__, examine)

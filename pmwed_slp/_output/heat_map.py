"""The picture of `screen --matrix --plot`: a cell for each genome and gene, shaded by identity.

Genes come by how many genomes have them, and genomes with the same genes lie together.
"""

from typing import BinaryIO

import matplotlib
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from pmwed_slp._output.plot import label_of, save
from pmwed_slp._screen.tables import Matrix

_FEW_GENES, _MOST_GENES, _MOST_NAMED_GENOMES = 20, 150, 100
_ABSENT = "#f2f2f2"
# Sizes in inches.
_CELL, _NAME_LETTER, _UNNAMED_GENOMES, _NARROWEST = 0.18, 0.068, 6.0, 6.0
_MARGIN, _TOP, _BOTTOM = 0.3, 0.6, 0.9


def draw(stream: BinaryIO, format: str, matrix: Matrix, least_identity: float) -> None:
    save(stream, format, lambda: figure(matrix, least_identity))


def figure(matrix: Matrix, least_identity: float) -> Figure:
    count = len(matrix.genomes)
    carriers = np.bincount(matrix.gene, minlength=len(matrix.genes))
    genes = np.argsort(-carriers, kind="stable")[:_MOST_GENES]
    cells = matrix.chosen(genes).cells(0, count)
    genomes = np.lexsort([np.arange(count), *np.isnan(cells).T[::-1]])
    gene_names = [label_of(matrix.genes[gene]) for gene in genes]
    is_named = count <= _MOST_NAMED_GENOMES
    genome_names = [label_of(matrix.genomes[genome]) for genome in genomes] if is_named else []

    across = len(genes) * (2 * _CELL if len(genes) <= _FEW_GENES else _CELL)
    up = max(count, 1) * _CELL if is_named else _UNNAMED_GENOMES
    left = _MARGIN + _NAME_LETTER * max(map(len, genome_names), default=0)
    width = max(left + across + _MARGIN, _NARROWEST)
    height = _BOTTOM + up + _NAME_LETTER * max(map(len, gene_names), default=0) + _TOP
    picture = Figure((width, height))
    title = f"{len(matrix.genes):,} gene(s) found in {count:,} genome(s)"
    title += f": the {len(genes)} commonest" * (len(genes) < len(matrix.genes))
    picture.suptitle(title, x=0.15 / width, y=1 - 0.15 / height, ha="left", size=11, weight="bold")
    if not len(genes):
        return picture

    axes = picture.add_axes((left / width, _BOTTOM / height, across / width, up / height))
    blues = matplotlib.colormaps["Blues"](np.linspace(0.3, 1, 64))
    shades = axes.imshow(
        cells[genomes],
        cmap=ListedColormap(blues).with_extremes(bad=_ABSENT),
        vmin=min(least_identity, 99),
        vmax=100,
        aspect="auto",
        interpolation="nearest",
    )
    axes.set_xticks(range(len(genes)), gene_names, rotation=90)
    axes.set_yticks(range(len(genome_names)), genome_names)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    axes.vlines(np.arange(1, len(genes)) - 0.5, -0.5, count - 0.5, "white", linewidth=1)
    axes.hlines(np.arange(1, len(genome_names)) - 0.5, -0.5, len(genes) - 0.5, "white", linewidth=1)
    bar = picture.add_axes((left / width, 0.5 / height, 2.5 / width, 0.1 / height))
    label = "identity of the best row; grey if there is none"
    picture.colorbar(shades, bar, orientation="horizontal", format="%g%%", label=label)
    return picture

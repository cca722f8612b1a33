"""The picture of `variants --plot`.

A pattern is one row: a bar with the share of genomes at each cost, and beside it the pattern's
letters, shaded by how often each is edited. Many patterns are set in columns, like a newspaper.
"""

import itertools
import math
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, BinaryIO

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Patch
from matplotlib.textpath import TextPath
from matplotlib.ticker import MaxNLocator, PercentFormatter
from matplotlib.transforms import Affine2D

from pmwed_slp._assay.assessment import Assessment
from pmwed_slp._assay.placing import SITES
from pmwed_slp._costs.amounts import shown
from pmwed_slp._output.controls import as_hex
from pmwed_slp._output.escaping import SCREEN

INTACT, MUTATED, MASKED, TRUNCATED, UNPLACED = SITES
_MOST_COLUMNS, _ROWS_PER_COLUMN = 3, 50
_MOST_CELLS = 50  # a longer pattern is drawn in this many cells, without letters
_MOST_COST_CLASSES = 4
_LONGEST_NAME = 32
_NOTABLE_PERCENT = 2
_NOT_IN_XML = {code: as_hex(chr(code)) for code in (0xFFFE, 0xFFFF)}
# Sizes in inches.
_ROW, _CELL, _NAME_LETTER, _BAR, _SPACE, _TOP, _BOTTOM = 0.19, 0.115, 0.068, 2.0, 0.22, 1.25, 1.15
_FIGURES, _NARROWEST = 0.5, 7.5
_STYLE = {"font.size": 8, "text.parse_math": False, "svg.hashsalt": "", "svg.fonttype": "none"}
_COST_COLOURS = ("#fdd97c", "#fca64c", "#ef6c2f", "#c9301c")
_OTHER_CLASSES = {
    MUTATED: ("no hit: mutated", "#5c0a2e"),
    MASKED: ("masked by unknown letters", "#c8c8c8"),
    TRUNCATED: ("record ends there", "#8c8c8c"),
    UNPLACED: ("no hit: site not found", "#333333"),
}

_Class = tuple[str, str]  # a label and a colour
_INTACT_CLASS = ("cost 0", "#a6cee3")


def draw(stream: BinaryIO, format: str, assessments: Sequence[Assessment], k: str) -> None:
    save(stream, format, lambda: figure(assessments, k))


def save(stream: BinaryIO, format: str, make: Callable[[], Figure]) -> None:
    # The layout counts on the default style, and a matplotlibrc may ask for TeX or missing fonts.
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        metadata = {"Date": None} if format == "svg" else {}
        make().savefig(stream, format=format, dpi=130, metadata=metadata)


def figure(assessments: Sequence[Assessment], k: str, most: int = 300) -> Figure:
    title = f"Best hit of cost at most {k} in each of {assessments[0].genomes:,} genomes"
    if len(assessments) > most:
        title += f": the {most} most mutated of {len(assessments):,} patterns"
        worst = sorted(range(len(assessments)), key=lambda at: -_mutated_genomes(assessments[at]))
        assessments = [assessments[at] for at in sorted(worst[:most])]
    columns = min(_MOST_COLUMNS, math.ceil(len(assessments) / _ROWS_PER_COLUMN))
    rows = math.ceil(len(assessments) / columns)
    longest = max(len(assessment.letters) for assessment in assessments)
    cells = min(longest, _MOST_CELLS)
    names = (
        _NAME_LETTER * max(len(label_of(assessment.name)) for assessment in assessments) + _SPACE
    )
    shares = _BAR + _FIGURES
    strip = max(_CELL * cells, _NARROWEST - names - shares - 2 * _SPACE)
    pitch = names + shares + strip + 2 * _SPACE
    width, height = columns * pitch, _TOP + rows * _ROW + _BOTTOM
    picture = Figure((width, height))

    def axes(left: float, bottom: float, across: float, up: float) -> Any:
        return picture.add_axes((left / width, bottom / height, across / width, up / height))

    classes = _cost_classes(assessments)
    scale = LogNorm(min(1.0, max(0.01, 50 / max(1, assessments[0].genomes))), 100, clip=True)
    used: set[_Class] = set()
    for column in range(columns):
        part, left = assessments[column * rows :][:rows], column * pitch + names
        bottom, up = _BOTTOM + (rows - len(part)) * _ROW, len(part) * _ROW
        used |= _draw_bars(axes(left, bottom, _BAR, up), part, classes)
        shades = _draw_edits(axes(left + shares + _SPACE, bottom, strip, up), part, longest, scale)
    bar = axes(names + shares + _SPACE, 0.42, min(strip, 3), 0.1)
    label = "genomes whose hit is mutated at that letter"
    picture.colorbar(shades, bar, orientation="horizontal", format="%g%%", label=label)
    picture.suptitle(title, x=0.15 / width, y=1 - 0.15 / height, ha="left", size=11, weight="bold")
    picture.legend(
        handles=[Patch(label=it[0], color=it[1]) for it in _in_order(classes) if it in used],
        loc="upper left",
        bbox_to_anchor=(0.08 / width, 1 - 0.38 / height),
        ncols=5 * columns,
        frameon=False,
    )
    return picture


def label_of(name: str) -> str:
    name, half = SCREEN.cell(name).decode().translate(_NOT_IN_XML), _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def _mutated_genomes(assessment: Assessment) -> int:
    with_hit = sum(variant.genomes for variant in assessment.variants if variant.site == MUTATED)
    return with_hit + assessment.missing[MUTATED]


def _cost_classes(assessments: Sequence[Assessment]) -> dict[int, _Class]:
    """Give each cost of a mutated site a class, which it shares if there are many."""
    costs = sorted(
        {it.cost for assessment in assessments for it in assessment.variants if it.site == MUTATED}
    )
    classes = {}
    groups = np.array_split(np.array(costs, np.int64), _MOST_COST_CLASSES)
    for group, colour in zip(groups, _COST_COLOURS, strict=True):
        for cost in group.tolist():
            bounds = dict.fromkeys(shown(int(bound)) for bound in group[[0, -1]])
            classes[cost] = f"cost {' to '.join(bounds)}", colour
    return classes


def _in_order(classes: dict[int, _Class]) -> list[_Class]:
    return [_INTACT_CLASS, *dict.fromkeys(classes.values()), *_OTHER_CLASSES.values()]


def _draw_bars(
    axes: Any, assessments: Sequence[Assessment], classes: dict[int, _Class]
) -> set[_Class]:
    counts: dict[_Class, Any] = defaultdict(lambda: np.zeros(len(assessments)))
    for row, assessment in enumerate(assessments):
        for site, genomes, cost, *_ in assessment.variants:
            if site == MUTATED:
                counts[classes[cost]][row] += genomes
            else:
                counts[_INTACT_CLASS if site == INTACT else _OTHER_CLASSES[site]][row] += genomes
        for site, without in assessment.missing.items():
            counts[_OTHER_CLASSES[site]][row] += without
    used = [each for each in _in_order(classes) if counts[each].any()]
    left = np.zeros(len(assessments))
    for each in used:
        share = 100 * counts[each] / max(1, assessments[0].genomes)
        rows = np.flatnonzero(share)
        axes.barh(rows, share[rows], 0.8, left[rows], color=each[1], label=each[0])
        left += share
    _draw_mutated_shares(axes, assessments)
    axes.set_yticks(
        range(len(assessments)), [label_of(assessment.name) for assessment in assessments]
    )
    axes.set(xlim=(0, 100), xlabel="share of genomes", xticks=[0, 25, 50, 75, 100])
    axes.xaxis.set_major_formatter(PercentFormatter())
    _frame(axes, len(assessments))
    return set(used)


def _draw_mutated_shares(axes: Any, assessments: Sequence[Assessment]) -> None:
    """Give in figures what matters most, since a bar hides a share of 1%."""
    right = 100 * (1 + _FIGURES / _BAR)
    axes.text(right, -1.8, "mutated", size=7, ha="right", va="baseline")
    for row, assessment in enumerate(assessments):
        share = 100 * _mutated_genomes(assessment) / max(1, assessment.genomes)
        figures = "0%" if not share else "<0.1%" if share < 0.1 else f"{share:.1f}%"
        weight = "bold" if share >= _NOTABLE_PERCENT else "normal"
        axes.text(right, row, figures, size=7, weight=weight, ha="right", va="center_baseline")


def _draw_edits(axes: Any, assessments: Sequence[Assessment], longest: int, scale: LogNorm) -> Any:
    """Where a cell stands for several letters, it shows the most edited of them."""
    lettered = longest <= _MOST_CELLS
    corners, shares, letters = [], [], []
    for row, assessment in enumerate(assessments):
        size = len(assessment.letters)
        bounds = np.linspace(0, size, min(size, _MOST_CELLS) + 1).astype(np.int64)
        edits = np.maximum.reduceat(assessment.edits, bounds[:-1])
        shares += (100 * edits / max(1, assessment.genomes)).tolist()
        edges = bounds + 0.5 if lettered else 100 * bounds / size
        for left, right in itertools.pairwise(edges):
            top, bottom = row - 0.45, row + 0.45
            corners.append([(left, top), (right, top), (right, bottom), (left, bottom)])
        letters += [
            (at + 1, row, letter) for at, letter in enumerate(assessment.letters[:_MOST_CELLS])
        ]
    colours = matplotlib.colormaps["RdPu"].with_extremes(bad="#f4f4f4")
    shades = PolyCollection(corners, array=np.ma.masked_equal(shares, 0), cmap=colours, norm=scale)
    axes.add_collection(shades)
    if lettered:
        _draw_letters(axes, letters, [share > 0 and scale(share) > 0.55 for share in shares])
        axes.set(xlim=(0.5, longest + 0.5), xlabel="position in the pattern")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 5, 10]))
    else:
        axes.set(xlim=(0, 100), xlabel="along the pattern", xticks=[25, 50, 75, 100])
        axes.xaxis.set_major_formatter(PercentFormatter())
    axes.set_yticks([])
    _frame(axes, len(assessments))
    return shades


def _draw_letters(axes: Any, letters: list[tuple[int, int, int]], on_dark: list[bool]) -> None:
    """Draw all letters as one collection: thousands of text objects would take many seconds."""
    font = FontProperties(family="monospace")
    outlines = {
        letter: TextPath((-2.1, -2.5), chr(letter) if 32 < letter < 127 else "·", 7, font)
        for letter in {letter for *_, letter in letters}
    }
    collection = PathCollection(
        [outlines[letter] for *_, letter in letters],
        offsets=[place for *place, _ in letters],
        offset_transform=axes.transData,
        transform=Affine2D().scale(1 / 72) + axes.figure.dpi_scale_trans,
        facecolors=["white" if dark else "#333333" for dark in on_dark],
        linewidths=0,
        snap=False,
    )
    axes.add_collection(collection, autolim=False)


def _frame(axes: Any, rows: int) -> None:
    axes.set_ylim(rows - 0.5, -0.5)
    axes.spines[:].set_visible(False)
    axes.tick_params(axis="y", length=0)
    axes.tick_params(axis="x", top=True, labeltop=True, length=2, labelsize=7)

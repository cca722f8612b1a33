"""The report of `assay --html`: one page that needs neither a script nor the network."""

from collections.abc import Sequence
from importlib import resources

import jinja2

from pmwed_slp._assay import summary
from pmwed_slp._assay.pcr import PROBE
from pmwed_slp._assay.summary import Summary
from pmwed_slp._assay.verdicts import FAILED, MISMATCHED, VERDICTS
from pmwed_slp._output import Write
from pmwed_slp._output.controls import for_terminal
from pmwed_slp._output.page import wording
from pmwed_slp._output.page.alignment import aligned
from pmwed_slp._version import __version__


def write_page(
    write: Write,
    summaries: Sequence[Summary],
    k: str,
    group: str | None,
    conditions: Sequence[tuple[str, str]],
) -> None:
    """`group` names the groups' column, and `conditions` are the inputs and options by title."""
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(
            lambda name: resources.files(__name__).joinpath(name).read_text("utf-8")
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": "{:,}".format, "of": wording.percent}
    environment.globals |= {
        "verdicts": VERDICTS,
        "words": wording,
        "limits": summary,
        "aligned": aligned,
        "PROBE": PROBE,
        "risky": [summary.RISKY_PERCENT[verdict] for verdict in (FAILED, MISMATCHED)],
        "version": __version__,
    }
    page = environment.get_template("page.html").render(
        assays=sorted(summaries, key=lambda it: it.urgency),
        genomes=summaries[0].counts.sum(),
        k=k,
        group=group,
        conditions=conditions,
    )
    write(for_terminal(page).encode())  # names must not turn the text round, or fail to encode

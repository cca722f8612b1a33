"""The report of `assay --html`: one page that needs neither a script nor the network."""

from importlib import resources

import jinja2

from pmwed_slp._assay import exclusivity, forms, standings, summary
from pmwed_slp._assay.summary import Report
from pmwed_slp._assay.verdicts import VERDICTS
from pmwed_slp._costs.amounts import shown
from pmwed_slp._output import Write
from pmwed_slp._output.controls import for_terminal
from pmwed_slp._output.page import findings, wording
from pmwed_slp._output.page.alignment import aligned
from pmwed_slp._version import __version__

_MOST_GROUPS, _MOST_EXTRA_PRODUCTS, _MOST_CROSS_PRODUCTS = 15, 6, 30


def write_page(write: Write, report: Report) -> None:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(
            lambda name: resources.files(__package__).joinpath(name).read_text("utf-8")
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": "{:,}".format, "of": wording.percent, "cost": shown}
    environment.globals |= {
        "verdicts": VERDICTS,
        "words": wording,
        "say": findings,
        "rules": standings,
        "aligned": aligned,
        "report": report,
        "version": __version__,
        "THREE_PRIME": forms.THREE_PRIME,
        "LEAST_IDENTITY": exclusivity.LEAST_IDENTITY,
        "MOST_MONTHS": summary.MOST_MONTHS,
        "MOST_GROUPS": _MOST_GROUPS,
        "MOST_EXTRA_PRODUCTS": _MOST_EXTRA_PRODUCTS,
        "MOST_CROSS_PRODUCTS": _MOST_CROSS_PRODUCTS,
    }
    page = environment.get_template("page.html").render(
        assays=sorted(report.summaries, key=lambda it: it.urgency),
        has_others=any(it.other_counts.any() for it in report.summaries),
    )
    write(for_terminal(page).encode())  # names must not turn the text round, or fail to encode

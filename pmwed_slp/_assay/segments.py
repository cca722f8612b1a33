"""Recognising the segments of a virus by their headers, to suggest --genome-id."""

import re
from collections import Counter

from pmwed_slp._files.text import decoded
from pmwed_slp._readers.metadata.dates import is_date
from pmwed_slp._records import Records

_SEGMENT = re.compile(
    r"(?i:\b(?:segment[ :_=-]*|seg[ :_=-]|seg(?=\d\b))(\d{1,2}|[LMS]|RNA ?\d)\b)"
    r"|(?:^|[|_ (])(PB[12]|PA|HA|NP|NA|MP|NS|VP[1-7]|NSP[1-5])(?=$|[|_ )])"
    r"|\|([LMS])(?=$|\|)"
)
_STRAIN = r"\b([ABCD]/[^|()]+/\d{2,4})"  # of influenza
_ISOLATE = r"(?:strain|isolate)[ :=]+([^\s,|]+)"
_HEADERS_READ, _MOST_FIELDS, _MOST_SEGMENTS = 240, 8, 12


def segments_pattern(records: Records) -> str | None:
    """Return a regular expression that joins the records into genomes, if they are segments."""
    headers = [decoded(records.header(at)) for at in range(min(len(records), _HEADERS_READ))]
    labels = [found[found.lastindex or 0] for it in headers if (found := _SEGMENT.search(it))]
    if len(labels) < len(headers) or len(set(labels)) < 2:
        return None
    fields = [r"^([^|]+)\|", *(rf"^(?:[^|]*\|){{{at}}}([^|]+)" for at in range(1, _MOST_FIELDS))]
    for pattern in [*fields, _STRAIN, _ISOLATE, r"^(\S+)_[^_\s]+"]:
        names = [found[1] for it in headers if (found := re.search(pattern, it))]
        if len(names) < len(headers) or is_date(names[0]):
            continue
        sizes = Counter(names)
        has_each_once = len(set(zip(names, labels, strict=True))) == len(names)
        if has_each_once and 2 * len(sizes) <= len(names) and max(sizes.values()) <= _MOST_SEGMENTS:
            return pattern
    return None

"""The report of `assay --html`: its text, and its layout in Chromium."""

import html
import json
import os
import random
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from command import output_of, write_records
from oracle import reverse_complement

RNG = random.Random(9)
ROOT = "".join(RNG.choices("ACGT", k=1500))
ODD = "<script>alert(1)</script>&{{7*7}}\"'" + "w" * 150
STARTS = {"steady": 100, "lately": 400, ODD: 700, "broken": 1000}


def changed(text, *places):
    for at in places:
        text = text[:at] + "CGTA"["ACGT".index(text[at])] + text[at + 1 :]
    return text


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, records = tmp_path_factory.mktemp("page"), {}
    for number in range(300):
        text = changed(ROOT, 718)
        text = changed(text, 405) if number >= 294 else text
        text = changed(text, 1003, 1008, 1014) if number < 120 else text
        text = text[:790] + "TT" + text[790:] if number == 7 else text
        text = text[:705] + text[706:] if number == 8 else text
        records[f"<b>{number}" if number == 1 else f"g{number}"] = text
    write_records(folder / "g.fa", records)
    sheet = [
        (name.replace('"', '""'), ROOT[at : at + 20], reverse_complement(ROOT[at + 80 : at + 100]))
        for name, at in STARTS.items()
    ]
    rows = [*sheet, ("absent", "GC" * 10, "AC" * 10)]
    text = "assay,forward,reverse\n" + "".join('"{}",{},{}\n'.format(*row) for row in rows)
    (folder / "a.csv").write_text(text)
    table = [f"{it}\t2024-{1 + at // 25:02}-XX\t<i>{at % 20}" for at, it in enumerate(records)]
    (folder / "m.tsv").write_text("\n".join(["id\tdate\t<u>", *table[:-1]]))
    arguments = "assay", folder / "g.fa", "-f", folder / "a.csv", "-k", 2, "--indel", 1
    options = "--metadata", folder / "m.tsv", "--group", "<u>"
    assert output_of(*arguments, *options, "--html", folder / "page.html").startswith("assay\t")
    return folder


def text_of(markup):
    return " ".join(html.unescape(re.sub(r"<(?!/?span)[^>]*>", " ", markup)).split())


def sections(folder):
    page = re.sub(r"</?span[^>]*>", "", (folder / "page.html").read_text("utf-8"))
    return [text_of("<" + part) for part in page.split("</style>")[1].split("<section")]


def test_the_gravest_assays_come_first_and_say_why(folder):
    overview, *assays, conditions = sections(folder)
    assert "3 of 5 assays need attention" in overview
    assert [it.split()[0] for it in assays] == ["absent", "broken", ODD, "lately", "steady"]
    absent, broken, odd, lately, steady = assays
    assert "Failing" in absent and "(300 of 300). The locus is absent." in absent
    cause = "Fails in 40.0% of all targets (120 of 300). The forward primer has 3 mismatches."
    assert cause in broken and cause in overview and "Repair for the forward primer" in broken
    assert "120 genomes. g0, <b>1, g2," in broken and "g39 and 80 more" in broken
    assert "At risk" in odd and "mostly 1 mismatch in the last 5 letters" in odd
    assert "Watch" in lately and "20.8% of the targets since Dec 2024 (5 of 24)" in lately
    assert "1 have no month" in lately and "2024-12" in lately and "(6 others)" in lately
    assert "Rising" in lately and "Holds" in steady and "300 perfect" in steady
    for fact in ("g.fa", "a.csv", "key: id", "2 for each oligo", "--indel 1", "no melting"):
        assert fact in conditions
    assert re.search(r"Date \d{4}-\d\d-\d\d .* Checksum [0-9a-f]{64} ", conditions)


def test_variants_stand_beneath_their_oligo(folder):
    page = (folder / "page.html").read_text("utf-8")
    tables = [
        [re.sub("<[^>]*>", "", line) for line in re.findall(r'class="letters">(.*?)</t[dh]>', it)]
        for it in page.split('class="oligo together"')[1:]
    ]
    beyond = changed(ROOT, 1003, 1008, 1014)
    assert tables[2][1:] == [
        "   " + "·" * 20,
        "   "
        + "".join(beyond[at] if at in (1003, 1008, 1014) else "·" for at in range(1000, 1020)),
    ]
    assert tables[4][0] == f"5\u2032 {ROOT[700:720]} 3\u2032"
    assert tables[4][1] == "   " + "·" * 18 + changed(ROOT, 718)[718] + "·"
    assert tables[4][2].count("-") == 1 and len(tables[4][2]) == 23
    oligo, same, inserted = (line[3:25] for line in tables[5])
    assert oligo.index("  ") == same.index("  ") == inserted.index("AA")


def test_the_page_is_whole_and_users_text_stays_text(folder):
    page = (folder / "page.html").read_text("utf-8")
    assert not re.search(r"<script|<u>|<i>\d|<b>1,|\bsrc=|url\(|@import|https?:", page)
    assert set(re.findall(r'href="#(.*?)"', page)) <= set(re.findall(r' id="(.*?)"', page))


def test_rare_variants_and_early_months_are_pooled(tmp_path):
    """Ten variants with ten genomes each, in 50 months, and one site that is changed beyond k."""
    records = {f"g{at}": changed(ROOT, 100 + at % 10) for at in range(100)}
    records["lost"] = changed(ROOT, 103, 108, 114)
    dates = [f"g{at},{2001 + at // 24}-{1 + at // 2 % 12:02}" for at in range(100)]
    (tmp_path / "m.csv").write_text("\n".join(["id,date", *dates]))
    primers = "--forward", ROOT[100:120], "--reverse", reverse_complement(ROOT[180:200])
    options = "-k", 2, "--metadata", tmp_path / "m.csv", "--html", tmp_path / "page.html"
    output_of("assay", write_records(tmp_path / "g.fa", records), *primers, *options)
    assay = sections(tmp_path)[1]
    assert "rarer variants within k 19.8% 20" in assay and "rarer variants beyond k 1.0% 1" in assay
    assert "4 earlier 2 2001-03" in assay


def test_a_strict_end_is_stated_and_its_change_is_drawn(folder, tmp_path):
    options = "-k", 2, "--three-prime", 3, "--circular", "--html", tmp_path / "page.html"
    output_of("assay", folder / "g.fa", "-f", folder / "a.csv", *options)
    _, *assays, conditions = sections(tmp_path)
    [odd] = [it for it in assays if it.startswith(ODD)]
    assert "Failing" in odd and "1 mismatch in the last 5 letters" in odd
    assert re.search("·" * 18 + changed(ROOT, 718)[718] + r"· 99.7% 299 (\S+ °C )?beyond k", odd)
    assert "--three-prime 3" in conditions and "--circular" in conditions


_MEASURE = """<script>
const box = element => element.getBoundingClientRect();
document.querySelectorAll(".assay").forEach(it => it.style.contentVisibility = "visible");
const bar = document.querySelector(".overview tbody tr:nth-child(2) .bar");
const firstLetters = [...document.querySelectorAll("#assay-3 .oligo:first-child .letters")];
document.body.textContent = JSON.stringify({
  overflow: document.documentElement.scrollWidth - innerWidth,
  failed: box(bar.querySelector(".failed")).width / box(bar).width,
  ends: firstLetters.map(it => Math.round(box([...it.querySelectorAll("span")].at(-1)).right)),
  column: box(document.querySelector(".column")).height,
});
</script>"""


@pytest.mark.processes
def test_chromium_lays_it_out(folder, tmp_path):
    if not (browser := shutil.which("chromium")):
        pytest.skip("Chromium is not installed")
    page = (folder / "page.html").read_text("utf-8")
    measuring = re.sub(r"<meta http-equiv[^>]*>", "", page).replace("</body>", _MEASURE + "</body>")
    Path(tmp_path, "measuring.html").write_text(measuring, "utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking".split()
    flags += ["disable-component-update", "disable-sync", f"user-data-dir={tmp_path / 'profile'}"]
    flags += ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += ["window-size=800,900", "dump-dom"]
    command = [browser, *(f"--{flag}" for flag in flags), (tmp_path / "measuring.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    measured = json.loads(re.search(r"<body>(\{.*\})", shown)[1])
    assert measured["overflow"] <= 0 and measured["column"] > 50
    assert measured["failed"] == pytest.approx(0.4, abs=0.01)
    assert len(measured["ends"]) == 3 and max(measured["ends"]) - min(measured["ends"]) <= 1

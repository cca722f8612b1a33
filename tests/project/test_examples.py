"""The README, the cookbook and the library page, run as written.

In a `console` block, each `$` line is a command and the lines below it are its output. White space
is compared loosely, and `...` stands for anything. A `python` block is a doctest.
"""

import doctest
import gzip
import re
import shlex
import shutil
import subprocess

import pytest
from command import ROOT, command

from pmwed_slp._cli.app import commands
from tools import examples

_LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
_OPTIONAL_PROGRAMS = ("samtools", "bedtools")


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def run(line):
    """Run a leading `pmwed-slp` in this process, and the rest of the line in a shell."""
    piped = b""
    if line.startswith("pmwed-slp "):
        ours, _, line = line.partition(" | ")
        status, piped, messages = command(*shlex.split(ours)[1:])
        assert status == 0, messages
    if line:
        piped = subprocess.run(
            line, shell=True, input=piped, capture_output=True, check=True
        ).stdout
    return piped.decode()


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/cookbook.md",
        "docs/library.md",
        "docs/assays.md",
        "docs/genes.md",
        "docs/files.md",
        "docs/grep.md",
    ],
)
def test_the_examples_give_what_the_page_shows(page, tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    for folder in ("examples", "grammars"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    text = (ROOT / page).read_text(encoding="utf-8")
    steps = re.split(r"(?m)^\$ ", "".join(blocks(text, "console")).replace("\\\n", ""))[1:]
    assert steps or "```console" not in text
    for line, _, shown in (step.partition("\n") for step in steps):
        if any(name in line and not shutil.which(name) for name in _OPTIONAL_PROGRAMS):
            continue
        output = run(line)
        assert doctest.OutputChecker().check_output(shown, output, _LOOSELY), f"{line}\n{output}"
    source = "\n".join(blocks(text, "python"))
    test = doctest.DocTestParser().get_doctest(source, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=_LOOSELY).run(test)
    assert attempted and not failed


def test_the_example_files_are_what_the_simulator_writes():
    for name, content in examples.files().items():
        stored = (examples.FOLDER / name).read_bytes()
        assert (gzip.decompress(stored) if name.endswith(".gz") else stored) == content


def test_the_reference_names_every_option():
    words = set(re.findall(r"[\w-]+", (ROOT / "docs/cli.md").read_text(encoding="utf-8")))
    for name, subcommand in commands.commands.items():
        flags = {flag for option in subcommand.params for flag in option.opts if flag[0] == "-"}
        assert {name, *flags} <= words

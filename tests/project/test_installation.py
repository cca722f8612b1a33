"""The package as users get it, from a wheel and from a git URL, away from the checkout.

The environment holds links to the declared dependencies and nothing else, so no network is needed.
Compiling is slow, so one pair of first runs meets all hardships at once and fills the cache.
"""

import contextlib
import importlib.metadata
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tools.simulate import Model, genomes, write_fasta

pytestmark = pytest.mark.processes

CHECKOUT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())
RECORDS = dict(genomes(6, Model(length=3000, n_runs=0)))
PRIMER = RECORDS["simulated_1"][1000:1022].decode()
# Root ignores permissions unless it gives up that capability.
RESTRAINED = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def files_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def set_writable(folder, writable):
    for parent, _, _ in os.walk(folder):  # does not follow the links to the dependencies
        os.chmod(parent, 0o755 if writable else 0o555)


class Installation:
    def __init__(self, folder):
        self.prefix, self.home, self.data = folder / "venv", folder / "home", folder / "data"
        self.temporary, self.output = folder / "tmp", folder / "output"
        for each in (self.home, self.data, self.temporary, self.output):
            each.mkdir()
        venv.create(self.prefix, symlinks=True)
        self.site = Path(sysconfig.get_path("purelib", "venv", {"base": self.prefix}))
        self.link(PROJECT["project"]["dependencies"])
        with open(self.data / "genomes.fa", "wb") as stream:
            write_fasta(stream, RECORDS.items(), width=60)
        can_restrain = os.geteuid() == 0 and shutil.which("setpriv")
        self.restraint = RESTRAINED if can_restrain else []

    def link(self, requirements):
        for requirement in map(Requirement, requirements):
            if requirement.marker and not requirement.marker.evaluate({"extra": ""}):
                continue
            distribution = importlib.metadata.distribution(requirement.name)
            for top in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
                if not (self.site / top).exists():
                    (self.site / top).symlink_to(distribution.locate_file(top))
            self.link(distribution.requires or [])

    def pip(self, *arguments):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        pip = (sys.executable, "-m", "pip", "--python", self.prefix / "bin/python")
        run(*pip, *arguments, cwd=self.output, env=environment)

    def install(self, source):
        self.pip("install", "--no-index", "--no-build-isolation", "--no-compile", source)

    @contextlib.contextmanager
    def read_only(self):
        folders = (self.prefix, self.home, self.data)
        for folder in folders:
            set_writable(folder, False)
        try:
            yield
        finally:
            for folder in folders:
                set_writable(folder, True)

    def start(self, script):
        """Run shell commands as a user whose home, programs and working folder are not theirs."""
        environment = {
            "PATH": f"{self.prefix / 'bin'}{os.pathsep}{os.environ['PATH']}",
            "HOME": str(self.home),
            "TMPDIR": str(self.temporary),
            "OUT": str(self.output),
        }
        return subprocess.Popen(
            [*self.restraint, "sh", "-ec", script],
            cwd=self.data,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def together(self, *scripts):
        """Return (status, output, messages) for each."""
        with self.read_only():
            started = [self.start(script) for script in scripts]
            streams = [process.communicate() for process in started]
        return [(process.returncode, *both) for process, both in zip(started, streams, strict=True)]


def main_job(name):
    return (
        f'pmwed-slp build genomes.fa -o "$OUT/{name}.pmw"\n'
        f'pmwed-slp search "$OUT/{name}.pmw" -p {PRIMER} -k 2 --substitution 2 --transition 1'
    )


def assert_found(status, output, messages):
    assert status == 0, messages
    rows = [line.split("\t") for line in output.splitlines()[1:]]
    exact = [(row[2], int(row[4])) for row in rows if row[7] == "22="]
    expected = [(name, letters.find(PRIMER.encode())) for name, letters in RECORDS.items()]
    assert exact and exact == [place for place in expected if place[1] >= 0]


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A repository of the working tree as it is now, committed or not."""
    folder = tmp_path_factory.mktemp("repository")
    ignored = [line.rstrip("/") for line in (CHECKOUT / ".gitignore").read_text().split()]
    leave_out = shutil.ignore_patterns(".git", *ignored)
    shutil.copytree(CHECKOUT, folder, ignore=leave_out, dirs_exist_ok=True)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for arguments in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "All"]):
        run("git", *arguments, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, repository)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    installation = Installation(tmp_path_factory.mktemp("installation"))
    installation.install(wheel)
    return installation


@pytest.fixture(scope="module")
def first_runs(installed):
    return installed.together(main_job("one"), main_job("two"))


def test_the_wheel_holds_the_whole_package_and_nothing_else(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    content = sorted(name for name in names if not name.split("/")[0].endswith(".dist-info"))
    sources = [f"pmwed_slp/{name}" for name in files_in(CHECKOUT / "pmwed_slp")]
    assert content == [name for name in sources if "__pycache__" not in name]


def test_two_first_runs_at_once_with_nothing_writable_but_tmp(installed, first_runs):
    for status, output, messages in first_runs:
        assert_found(status, output, messages)
        assert "compil" in messages.lower()
    if installed.restraint or os.geteuid():
        assert files_in(installed.home) == [] and files_in(installed.data) == ["genomes.fa"]
        assert any(name.startswith("pmwed-slp-") for name in files_in(installed.temporary))


def test_the_cache_that_they_shared_serves_the_next_run(installed, first_runs):
    [(status, output, messages)] = installed.together(main_job("three"))
    assert_found(status, output, messages)
    assert "compil" not in messages.lower()


def test_the_library_is_the_installed_one(installed, first_runs):
    code = (
        "import sys, pmwed_slp as pw; "
        f"print(pw.__file__, len(pw.load(sys.argv[1]).search('{PRIMER}', k=2, strand='+')))"
    )
    [(_, output, messages)] = installed.together(f'python -c "{code}" "$OUT/one.pmw"')
    expected = [str(installed.site / "pmwed_slp/__init__.py"), str(len(RECORDS))]
    assert output.split() == expected, messages


def test_a_missing_extra_is_named(installed, first_runs):
    script = f'pmwed-slp search "$OUT/one.pmw" -p {PRIMER} --scheduler tcp://127.0.0.1:0'
    [(status, _, messages)] = installed.together(script)
    assert status == 2 and "[cluster]" in messages and "Traceback" not in messages


def test_from_a_git_url(installed, first_runs, repository):
    installed.pip("uninstall", "--yes", "pmwed-slp")
    assert not (installed.prefix / "bin/pmwed-slp").exists()
    installed.link(PROJECT["build-system"]["requires"])
    installed.install(f"git+{repository.as_uri()}")
    assert_found(*installed.together(main_job("git"))[0])

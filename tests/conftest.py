"""A run of all tests fails if they call a kernel with a signature that the manifest lacks."""

import os
import tempfile
from pathlib import Path

import pytest

from pmwed_slp._jit.ahead.manifest import LOG_VARIABLE, Manifest

_LOG = pytest.StashKey[Path]()


def pytest_configure(config):
    # The variable is set already in xdist's workers, and under `make kernels`.
    if config.args_source == config.ArgsSource.TESTPATHS and LOG_VARIABLE not in os.environ:
        descriptor, os.environ[LOG_VARIABLE] = tempfile.mkstemp(prefix="kernels-")
        os.close(descriptor)
        config.stash[_LOG] = log = Path(os.environ[LOG_VARIABLE])
        config.add_cleanup(log.unlink)


@pytest.hookimpl(tryfirst=True)
def pytest_sessionfinish(session):
    if log := session.config.stash.get(_LOG, None):
        manifest = Manifest.read()
        if unknown := sorted(set(manifest.logged(log)) - set(manifest.all_calls())):
            session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED
            print("\nFAILED: run `make kernels`, since the manifest lacks", *unknown, sep="\n  ")


def pytest_make_parametrize_id(val, argname):
    """Compressed bytes hold the time, and xdist's workers must agree on every test's name."""
    return argname if isinstance(val, bytes) and not val.isascii() else None

import errno
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from pmwed_slp._errors import FileError
from pmwed_slp._store.atomic import (
    check_destination,
    discard_unfinished,
    filling,
    locked,
    replacing,
)


@pytest.fixture
def old(tmp_path):
    (tmp_path / "file").write_bytes(b"old")
    return tmp_path / "file"


def write(path, data=b"new", overwrite=True):
    with replacing(path, overwrite) as stream:
        stream.write(data)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def failing(number):
    def fail(*arguments):
        raise OSError(number, os.strerror(number))

    return fail


def python(code, *arguments):
    preamble = "import os, sys\nfrom pmwed_slp._store.atomic import *\npath = sys.argv[1]\n"
    command = [sys.executable, "-c", preamble + code, *map(str, arguments)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True)


@pytest.mark.parametrize("name", ["file", "é" * 127])
def test_a_new_file_appears_only_when_complete(tmp_path, name):
    with replacing(tmp_path / name, False) as stream:
        stream.write(b"new")
        assert not (tmp_path / name).exists()
    assert contents(tmp_path) == {name: b"new"}


def test_no_overwriting_unless_asked(old):
    with pytest.raises(FileError, match="exists already"):
        write(old, overwrite=False)
    assert contents(old.parent) == {"file": b"old"}
    write(old)
    assert contents(old.parent) == {"file": b"new"}


@pytest.mark.parametrize("hard_links", [True, False])
def test_no_overwriting_of_a_file_that_appears_meanwhile(tmp_path, monkeypatch, hard_links):
    if not hard_links:
        monkeypatch.setattr(os, "link", failing(errno.EPERM))
    with pytest.raises(FileError, match="exists already"), replacing(tmp_path / "a", False):
        (tmp_path / "a").write_bytes(b"theirs")
    write(tmp_path / "b", overwrite=False)
    assert contents(tmp_path) == {"a": b"theirs", "b": b"new"}


@pytest.mark.parametrize("error", [KeyboardInterrupt, PermissionError])
def test_an_error_of_the_caller_passes_through_and_keeps_the_old_file(old, error):
    with pytest.raises(error), replacing(old, True) as stream:
        stream.write(b"half")
        raise error
    assert contents(old.parent) == {"file": b"old"}


def test_links_and_permissions_are_kept(old):
    old.chmod(0o640)
    link = old.with_name("link")
    link.symlink_to(old.name)
    write(link)
    assert link.is_symlink() and old.read_bytes() == b"new"
    assert old.stat().st_mode & 0o777 == 0o640


def test_a_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with ThreadPoolExecutor() as pool:
        received = pool.submit((tmp_path / "pipe").read_bytes)
        write(tmp_path / "pipe", overwrite=False)
    assert received.result() == b"new" and (tmp_path / "pipe").is_fifo()


@pytest.mark.parametrize("attempt", [write, lambda path: check_destination(path, True)])
def test_impossible_destinations(old, attempt):
    (old.parent / "folder").mkdir()
    (old.parent / "loop").symlink_to("loop")
    for name in ("folder", "missing/file", "missing/", "file/file", "loop"):
        with pytest.raises(FileError, match=f"cannot write .*{name}"):
            attempt(f"{old.parent}/{name}")
    assert sorted(os.listdir(old.parent)) == ["file", "folder", "loop"]


def test_a_write_protected_file_is_kept(old, monkeypatch):
    monkeypatch.setattr(os, "access", lambda path, mode: path != old)  # root may write anything
    with pytest.raises(FileError, match="Permission denied"):
        write(old)
    assert contents(old.parent) == {"file": b"old"}


def test_a_full_disk_noticed_when_syncing(old, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    with pytest.raises(FileError, match=r"No space left.*Free some space"):
        write(old)
    assert contents(old.parent) == {"file": b"old"}


@pytest.mark.parametrize("size", [200, 200_000])
def test_a_write_beyond_the_size_limit(old, size):
    code = (
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))\n"
        f"with replacing(path, True) as stream: stream.write(bytes({size}))"
    )
    assert "FileError: cannot write" in python(code, old).communicate()[1].splitlines()[-1]
    assert contents(old.parent) == {"file": b"old"}


def test_content_is_synced_before_the_rename_and_the_folder_after(old, monkeypatch):
    seen = []
    monkeypatch.setattr(os, "fsync", lambda fd: seen.append((os.fstat(fd), old.read_bytes())))
    write(old)
    (file, before), (folder, after) = seen
    assert os.path.samestat(file, old.stat()) and (file.st_size, before) == (3, b"old")
    assert os.path.samestat(folder, old.parent.stat()) and after == b"new"


KILLED_AT_A_CALL = """
left = int(sys.argv[2])
def count(frame, event, function):
    global left
    if event == "c_call" and function.__name__ in (
        "open", "flock", "write", "fsync", "link", "replace", "unlink", "close"
    ):
        left -= 1
        if left < 0:
            os.kill(os.getpid(), 9)
sys.setprofile(count)
with replacing(path, os.path.exists(path)) as stream:
    stream.write(b"new" * 10_000)
    stream.write(b"end")
"""


@pytest.mark.parametrize("before", [b"old", None])
def test_a_kill_before_any_system_call_leaves_a_whole_file(tmp_path, before):
    path, outcomes = tmp_path / "file", set()
    for calls in range(100):
        path.unlink(missing_ok=True)
        if before:
            path.write_bytes(before)
        writer = python(KILLED_AT_A_CALL, path, calls)
        assert writer.communicate()[1] == ""
        if writer.returncode == 0:
            break
        left = contents(tmp_path).get("file")
        outcomes.add(left)
        with pytest.raises(KeyboardInterrupt), replacing(path, True):
            raise KeyboardInterrupt
        assert contents(tmp_path) == ({"file": left} if left else {})
    assert outcomes == {before, b"new" * 10_000 + b"end"}


def test_writers_take_turns(old):
    old.write_text("0")
    code = (
        "for _ in range(40):\n"
        "    with locked(path):\n"
        "        number = int(open(path).read())\n"
        "        with replacing(path, True) as stream: stream.write(b'%d' % (number + 1))"
    )
    writers = [python(code, old) for _ in range(3)]
    assert [writer.communicate()[1] for writer in writers] == [""] * 3
    assert contents(old.parent) == {"file": b"120"}


def test_a_second_thread_waits_and_says_so(old):
    waiting = threading.Event()

    def second():
        with locked(old, waiting.set):
            return old.read_bytes()

    with ThreadPoolExecutor() as pool, locked(old):
        seen = pool.submit(second)
        assert waiting.wait(60)
        write(old)
    assert seen.result() == b"new"


def test_discarding_from_another_thread(old):
    with pytest.raises(FileError, match="cancel"), replacing(old, True) as stream:
        stream.write(b"half")
        with ThreadPoolExecutor() as pool:
            pool.submit(discard_unfinished).result()
        assert contents(old.parent) == {"file": b"old"}
        (old.parent / ".file.partial").write_bytes(b"theirs")
    assert contents(old.parent) == {"file": b"old", ".file.partial": b"theirs"}


def test_a_folder_appears_with_all_its_files_or_not_at_all(tmp_path):
    with pytest.raises(KeyboardInterrupt), filling(tmp_path / "folder") as partial:
        write(partial / "a")
        raise KeyboardInterrupt
    assert os.listdir(tmp_path) == []
    (tmp_path / ".folder.partial").mkdir()
    (tmp_path / ".folder.partial/left by a kill").touch()
    with filling(tmp_path / "folder") as partial:
        write(partial / "b")
        assert not (tmp_path / "folder").exists()
    with pytest.raises(FileError, match="not empty"), filling(tmp_path / "folder"):
        pass
    assert os.listdir(tmp_path) == ["folder"] and contents(tmp_path / "folder") == {"b": b"new"}

"""Writing to open streams and to file systems with other locks, and reading with little memory."""

import errno
import fcntl
import os
import stat
from unittest import mock

import pytest
import zstandard
from command import command, write_records

from pmwed_slp._errors import FileError
from pmwed_slp._files.streams import read_chunks
from pmwed_slp._request.outputs import opened
from pmwed_slp._store import frames
from pmwed_slp._store.atomic import check_destination, filling, locked, replacing
from pmwed_slp._store.locks import acquire


@pytest.mark.parametrize("name", ["/dev/fd/{}", "/proc/self/fd/{}", "link"])
@pytest.mark.parametrize("mode", ["ab", "wb"])
def test_an_open_stream_is_written_in_its_place(tmp_path, name, mode):
    with open(tmp_path / "log", mode, buffering=0) as log:
        (tmp_path / "link").symlink_to(f"/dev/fd/{log.fileno()}")
        path = tmp_path / name.format(log.fileno())
        if not path.exists():
            pytest.skip("this system has no /proc")
        log.write(b"before ")
        with replacing(path, overwrite=False) as stream:
            stream.write(b"rows")
        log.write(b" after")
    assert (tmp_path / "log").read_bytes() == b"before rows after"


def test_a_stream_that_was_not_given_for_writing_is_refused(tmp_path):
    genome = write_records(tmp_path / "g.fa", {"g": "ACGT"})
    with open(genome, "rb") as file, pytest.raises(FileError, match="Open that stream"):
        check_destination(f"/dev/fd/{file.fileno()}", True)
    with open(tmp_path / "own", "wb") as own:
        done = command("search", genome, "-p", "AC", "-o", f"/dev/fd/{own.fileno()}")
    assert done.status == 1 and "not open" in done.messages


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_without_locks_only_changing_an_index_fails(tmp_path, monkeypatch, number):
    genome, index = write_records(tmp_path / "g.fa", {"g": "ACGT"}), tmp_path / "g.pmw"
    monkeypatch.setattr(fcntl, "flock", mock.Mock(side_effect=OSError(number, "no")))
    assert command("build", genome, "-o", index).status == 0
    assert command("search", index, "-p", "ACGT", "-o", tmp_path / "hits").status == 0
    with filling(tmp_path / "shards"):
        pass
    for arguments in (["append", index, genome], ["merge", index, index, "-o", index, "--force"]):
        assert "has no locks" in command(*arguments).messages
    assert sorted(os.listdir(tmp_path)) == ["g.fa", "g.pmw", "hits", "shards"]
    assert (tmp_path / "hits").read_text().count("\n") == 3


def test_results_wait_for_no_lock(tmp_path):
    held = acquire(tmp_path / ".hits.lock", None)
    with opened(str(tmp_path / "hits")) as stream:
        stream.write(b"rows")
    held.close()
    assert sorted(os.listdir(tmp_path)) == [".hits.lock", "hits"]


def test_anyone_can_open_the_lock_for_writing_as_nfs_demands(tmp_path, monkeypatch):
    with locked(tmp_path / "index"):
        assert stat.S_IMODE((tmp_path / ".index.lock").stat().st_mode) == 0o666
    modes = []
    monkeypatch.setattr(fcntl, "flock", lambda fd, _: modes.append(fcntl.fcntl(fd, fcntl.F_GETFL)))
    with locked(tmp_path / "index"):
        assert modes[0] & os.O_ACCMODE == os.O_RDWR
    monkeypatch.setattr(fcntl, "flock", mock.Mock(side_effect=OSError(errno.EBADF, "no")))
    with pytest.raises(FileError, match="another user's lock"), locked(tmp_path / "index"):
        pass


def test_too_little_memory_for_zstd_is_no_damage(tmp_path, monkeypatch):
    (tmp_path / "long.zst").write_bytes(zstandard.compress(b"ACGT"))
    frame = frames.Frame(frames.ZSTD, 4, zstandard.compress(b"ACGT"))
    short = mock.Mock(side_effect=zstandard.ZstdError("Allocation error : not enough memory"))
    for name in ("zstandard.ZstdDecompressor", "zstandard.compress", "xopen.xopen"):
        monkeypatch.setattr(name, short)
    with pytest.raises(MemoryError):
        frames.decompress(frame)
    with pytest.raises(MemoryError):
        frames.compress(b"ACGT")
    with pytest.raises(MemoryError):
        list(read_chunks(tmp_path / "long.zst"))

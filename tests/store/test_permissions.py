"""Nobody gains access to a file because it was replaced or prepared."""

import errno
import os
import struct
from pathlib import Path
from unittest import mock

import pytest
from command import output_of, write_records

import pmwed_slp as pw
from pmwed_slp._store.atomic import filling

ACCESS, DEFAULT = "system.posix_acl_access", "system.posix_acl_default"
TAGS = {"owner": 1, "user": 2, "own group": 4, "group": 8, "mask": 16, "others": 32}
INDEX, PREPARED = Path("x.pmw"), Path("x.pmw.prepared")
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")


def acl(*entries):
    packed = (struct.pack("<HHi", TAGS[tag], may, *who or [-1]) for tag, may, *who in entries)
    return struct.pack("<I", 2) + b"".join(packed)


def shared_with_a_user(may):
    """The mode shows the mask as the group's rights, though the group has none."""
    return acl(("owner", 6), ("user", may, 7), ("own group", 0), ("mask", may), ("others", 0))


def access(path):
    has_acl = ACCESS in os.listxattr(path)
    return path.stat().st_mode & 0o7777, os.getxattr(path, ACCESS) if has_acl else None


@pytest.fixture(autouse=True)
def index_with_an_acl(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    output_of("build", write_records(Path("x.fa"), {"a": "GATTACA"}), "-o", INDEX)
    try:
        os.setxattr(INDEX, ACCESS, shared_with_a_user(6))
    except (OSError, AttributeError):
        pytest.skip("this file system has no POSIX ACLs")


WRITERS = {
    "append": lambda: output_of("append", INDEX, "x.fa"),
    "build": lambda: output_of("build", "x.fa", "-o", INDEX, "--force"),
    "merge": lambda: output_of("merge", INDEX, INDEX, "-o", INDEX, "--force"),
    "save": lambda: pw.load(INDEX).save(INDEX),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_a_replaced_file_keeps_its_acl(writer):
    inode = INDEX.stat().st_ino
    WRITERS[writer]()
    assert INDEX.stat().st_ino != inode and access(INDEX) == (0o660, shared_with_a_user(6))


def test_a_prepared_file_has_the_readers_of_its_index_not_of_its_predecessor():
    output_of("prepare", INDEX)
    assert access(PREPARED) == (0o640, shared_with_a_user(4))
    os.removexattr(INDEX, ACCESS)
    output_of("prepare", INDEX)
    assert access(PREPARED) == (0o640, None)


def test_a_default_acl_reaches_only_new_files():
    os.removexattr(INDEX, ACCESS)
    os.setxattr(".", DEFAULT, shared_with_a_user(6))
    WRITERS["append"](), output_of("prepare", INDEX), pw.load(INDEX).save("new.pmw")
    assert (access(INDEX), access(PREPARED)) == ((0o660, None), (0o640, None))
    assert access(Path("new.pmw")) == (0o660, shared_with_a_user(6))


def test_a_filled_folder_keeps_both_of_its_acls():
    (folder := Path("shards")).mkdir()
    own = acl(("owner", 7), ("user", 5, 7), ("own group", 0), ("mask", 5), ("others", 0))
    os.setxattr(folder, ACCESS, own), os.setxattr(folder, DEFAULT, shared_with_a_user(4))
    with filling(folder) as partial:
        (partial / "one").touch()
    assert access(folder) == (0o750, own)
    assert access(folder / "one") == (0o640, shared_with_a_user(4))


def test_an_acl_that_cannot_be_set_leaves_the_file_to_its_owner(monkeypatch):
    monkeypatch.setattr(os, "setxattr", mock.Mock(side_effect=OSError(errno.ENOTSUP, "no")))
    output_of("prepare", INDEX)
    assert access(PREPARED) == (0o600, None)


@needs_root
def test_owners_that_cannot_be_kept_hand_their_rights_to_no_other_group(monkeypatch):
    entries = ("user", 6, 7), ("own group", 4), ("mask", 6), ("others", 0)
    os.setxattr(INDEX, ACCESS, acl(("owner", 6), *entries))
    os.chown(INDEX, 8, 9)
    monkeypatch.setattr(os, "fchown", mock.Mock(side_effect=PermissionError))
    WRITERS["append"]()
    users, groups = [("user", 6, 7), ("user", 6, 8)], [("own group", 0), ("group", 4, 9)]
    assert access(INDEX) == (0o660, acl(("owner", 6), *users, *groups, *entries[2:]))
    os.removexattr(INDEX, ACCESS), os.chown(INDEX, 8, 9), INDEX.chmod(0o664)
    WRITERS["append"]()
    assert access(INDEX) == (0o644, None)

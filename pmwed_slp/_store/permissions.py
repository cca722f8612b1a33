"""Giving a new file the owner, mode and POSIX ACL of another, so that nobody gains access by it.

Where a file has an ACL, the group bits of its mode are the ACL's mask, not the group's rights. So
copying the mode alone would open it to the group. A new file also inherits its folder's default
ACL, which must go. Linux keeps an ACL in an extended attribute: a version, and then its entries.
"""

import contextlib
import errno
import os
import stat
import struct

_ACCESS_ACL, _DEFAULT_ACL = "system.posix_acl_access", "system.posix_acl_default"
_VERSION = struct.pack("<I", 2)
_ENTRY = struct.Struct("<HHI")  # a tag, its rights, and the id of a named user or group
_NO_ID = 0xFFFFFFFF
_OWNER, _GROUP, _MASK, _OTHERS = ((tag, _NO_ID) for tag in (0x01, 0x04, 0x10, 0x20))
_NAMED_USER, _NAMED_GROUP = 0x02, 0x08
_READ, _WRITE = 4, 2

_Rights = dict[tuple[int, int], int]  # by tag and id


def copy_permissions(model: str | os.PathLike[str], descriptor: int, read_only: bool) -> None:
    """With `read_only`, only the owner may write, and the model's readers may read."""
    old = os.stat(model)
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with contextlib.suppress(OSError):  # only root may give a file away
            os.fchown(descriptor, owner, group)
    rights = _for_new_owners(_rights_of(model, old.st_mode), old, os.fstat(descriptor))
    special_bits = 0 if read_only else stat.S_IMODE(old.st_mode) & ~0o777
    if read_only:
        rights = {who: may & _READ for who, may in rights.items()} | {_OWNER: _READ | _WRITE}
    mode = rights[_OWNER] << 6 | rights.get(_MASK, rights[_GROUP]) << 3 | rights[_OTHERS]
    entries = (_ENTRY.pack(tag, may, number) for (tag, number), may in sorted(rights.items()))
    try:
        _set_acl(descriptor, _ACCESS_ACL, _VERSION + b"".join(entries) if _MASK in rights else b"")
    except OSError as error:
        if error.errno not in (errno.ENOTSUP, errno.EINVAL):
            raise
        mode &= stat.S_IRWXU  # this file system or user namespace cannot express the ACL
    if stat.S_ISDIR(old.st_mode):
        _set_acl(descriptor, _DEFAULT_ACL, _acl(model, _DEFAULT_ACL))
    with contextlib.suppress(PermissionError):  # FAT has no modes
        os.fchmod(descriptor, mode | special_bits)


def _rights_of(path: str | os.PathLike[str], mode: int) -> _Rights:
    if acl := _acl(path, _ACCESS_ACL):
        return {(tag, number): may for tag, may, number in _ENTRY.iter_unpack(acl[len(_VERSION) :])}
    return {_OWNER: mode >> 6 & 7, _GROUP: mode >> 3 & 7, _OTHERS: mode & 7}


def _for_new_owners(rights: _Rights, old: os.stat_result, new: os.stat_result) -> _Rights:
    """Where the owner or group could not be kept, an ACL names the old one instead."""
    rights, has_acl = dict(rights), _MASK in rights
    if has_acl and new.st_uid != old.st_uid:
        rights[_NAMED_USER, old.st_uid] = rights[_OWNER]
    if new.st_gid != old.st_gid:
        if has_acl:
            named = _NAMED_GROUP, old.st_gid
            rights[named] = rights.get(named, 0) | rights[_GROUP]
            rights[_GROUP] = 0
        else:  # users move between the group and the others, so both get the lesser rights
            rights[_GROUP] = rights[_OTHERS] = rights[_GROUP] & rights[_OTHERS]
    return rights


def _acl(file: int | str | os.PathLike[str], name: str) -> bytes:
    try:
        return os.getxattr(file, name) if hasattr(os, "getxattr") else b""
    except OSError as error:
        if error.errno not in (errno.ENODATA, errno.ENOTSUP):
            raise
        return b""


def _set_acl(descriptor: int, name: str, acl: bytes) -> None:
    if acl:
        os.setxattr(descriptor, name, acl)
    elif _acl(descriptor, name):
        os.removexattr(descriptor, name)

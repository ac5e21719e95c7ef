"""Which files other machines may have open too. Only Linux tells."""

import os
import re
from pathlib import Path

NETWORK_FILE_SYSTEMS = {
    *("nfs", "nfs4", "cifs", "smb3", "afs", "9p", "sshfs"),
    *("lustre", "gpfs", "beegfs", "ceph", "ceph-fuse", "glusterfs", "panfs", "wekafs"),
    *("gfs2", "ocfs2"),
}


def is_on_network(file: Path) -> bool:
    try:
        table = Path("/proc/self/mounts").read_bytes()
    except OSError:
        return False
    kinds = {_path(point): kind for _, point, kind, *_ in map(bytes.split, table.splitlines())}
    kind = next((kinds[folder] for folder in file.resolve().parents if folder in kinds), b"")
    return os.fsdecode(kind).removeprefix("fuse.") in NETWORK_FILE_SYSTEMS


def _path(escaped: bytes) -> Path:
    """The table has an octal code for each space in a name."""
    return Path(os.fsdecode(re.sub(rb"\\([0-7]{3})", lambda m: bytes([int(m[1], 8)]), escaped)))

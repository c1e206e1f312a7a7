"""Keeps a second sweep off a checkpoint, for as long as the first one's process lives."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# The lock of a sweep that was just killed lasts until its workers have gone too.
_SECONDS_FOR_LOCK = 0.5


@contextmanager
def locked(path: Path) -> Iterator[Exception | None]:
    """Hold the operating system's lock on a hidden file beside `path`, or yield why there is none.

    The system drops its lock when the process ends, so a file that is left means nothing.
    """
    target = path.resolve()
    try:
        _try_system_lock(target.parent)
        from filelock import FileLock

        lock = FileLock(target.with_name(f".{target.name}.lock"), _SECONDS_FOR_LOCK)
        lock.acquire()
    except TimeoutError:
        raise ValueError(
            f"The checkpoint {path} is in use by another sweep. Wait for that one to "
            "end, stop it, or give checkpoint= another file name."
        ) from None
    except (OSError, ImportError, NotImplementedError) as error:
        reason = error
    else:
        try:
            yield None
        finally:
            lock.release()
        return
    yield reason


def _try_system_lock(folder: Path) -> None:
    """Raise if the folder's file system has no locks.

    filelock would then take the mere presence of its file for a lock, which outlasts a kill.
    """
    if sys.platform != "win32":
        import fcntl

        with tempfile.TemporaryFile(dir=folder) as trial:
            fcntl.flock(trial, fcntl.LOCK_EX | fcntl.LOCK_NB)

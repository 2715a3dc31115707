"""Files that appear whole or not at all."""

from __future__ import annotations

import errno
import os
import re
import signal
import stat
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gpuplanar._suffixes import outdated_by_writing


class _Ended(BaseException):
    """Unwinds the stack for a signal that would otherwise end the process at once."""


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yields an empty file, whose content ``path`` gets if the block succeeds.

    A plain file is replaced in one step, keeps its mode, and loses the companions that described
    the old one. A pipe or a device is written through.
    """
    if Path(path).is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(Path(path).resolve()))
    if is_stream(path):
        with Path(path).open("ab") as stream, passed_on_to(stream) as draft:
            yield draft
        return
    outdated, path = outdated_by_writing(path), Path(path).resolve()
    earlier = path.stat() if path.exists() else None
    with _draft(
        path.with_name(f".{os.urandom(8).hex()}{path.suffix}"), path, earlier is not None
    ) as draft:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if earlier is not None:
            with suppress(OSError, AttributeError):  # Only some users, on some systems, may.
                os.chown(draft, earlier.st_uid, earlier.st_gid)
            draft.chmod(stat.S_IMODE(earlier.st_mode))
        draft.replace(path)
    for companion in outdated:
        companion.unlink(missing_ok=True)


@contextmanager
def passed_on_to(stream: BinaryIO) -> Iterator[Path]:
    """Yields an empty temporary file, which is copied to ``stream`` if the block succeeds."""
    import shutil
    import tempfile

    folder = Path(tempfile.gettempdir())
    with _draft(folder / f"gpuplanar-{os.urandom(8).hex()}", folder, is_private=True) as draft:
        yield draft
        with draft.open("rb") as written:
            shutil.copyfileobj(written, stream)
        stream.flush()


def is_stream(path: str | os.PathLike[str]) -> bool:
    """A name such as /dev/stdout counts even if it leads to a file, which its owner holds open."""
    names_a_descriptor = re.match(r"/dev/(std|fd/)|/proc/\w+/fd/", os.path.abspath(path))
    return Path(path).exists() and (bool(names_a_descriptor) or not Path(path).is_file())


@contextmanager
def _draft(draft: Path, blamed: Path, is_private: bool) -> Iterator[Path]:
    with _unwinding_on_signals():
        try:
            try:
                draft.touch(0o600 if is_private else 0o666, exist_ok=False)
            except OSError as error:
                raise OSError(error.errno, error.strerror, str(blamed)) from None
            yield draft
        finally:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """The process still ends by the signal, but after the blocks inside have cleaned up."""

    def unwind(number: int, _frame: object) -> None:
        raise _Ended(number)

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    numbers = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    for number in numbers:
        signal.signal(number, unwind)
    try:
        yield
    except _Ended as ended:
        if ended.args[0] in numbers:
            signal.signal(ended.args[0], signal.SIG_DFL)
            signal.raise_signal(ended.args[0])
        raise
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)

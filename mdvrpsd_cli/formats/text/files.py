"""Reading and writing whole files, with errors that name the cause."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from ...model.errors import InputError
from ...model.limits import MAX_FILE_BYTES


def read_bytes(path: Path, most: int = MAX_FILE_BYTES) -> bytes:
    too_large = InputError(f"{path}: larger than the limit of {most // 2**20} MB; split it")
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; name a file")
        if path.stat().st_size > most:
            raise too_large
        with path.open("rb") as file:
            content = file.read(path.stat().st_size + 1 if path.is_file() else most + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    if len(content) > most:
        raise too_large
    if not content or content.isspace():
        raise InputError(f"{path}: the file is empty")
    return content


def write_atomically(path: Path, content: str | bytes) -> None:
    """The file has its old content or its new one, whenever the process dies."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if _is_stream(path):
            path.write_bytes(data)
            return
        target = path.resolve()
        draft = _draft_for(target)
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); choose another path") from None


def require_writable(outputs: Iterable[Path | None], inputs: Iterable[Path | str | None] = ()) -> None:
    """Find out before the work, not after it, that a result could not be saved or would destroy another file."""
    taken = {Path(source).resolve(): "an input" for source in inputs if source}
    for path in filter(None, outputs):
        try:
            target = path.resolve()
            if target.is_dir():
                raise InputError(f"{path}: this is a folder; name a file to write")
            if _is_stream(path):
                continue
            if target in taken:
                raise InputError(f"{path}: this is also {taken[target]} of the command; choose another name")
            taken[target] = "another output"
            if not target.parent.is_dir():
                raise InputError(f"{path}: cannot be written, as there is no folder {path.parent}; create it first")
            if target.exists() and not os.access(target, os.W_OK):
                raise InputError(f"{path}: the file is read-only; choose another name")
            draft = _draft_for(target)
            draft.touch()
            draft.unlink()
        except OSError as error:
            raise InputError(f"{path}: cannot be written ({error.strerror}); choose another path") from None


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made a folder ({error.strerror}); choose another path") from None


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


def _draft_for(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(8)}.part")


def require_extension(path: Path | None, extensions: tuple[str, ...]) -> None:
    if path is not None and path.suffix.lower() not in extensions:
        raise InputError(f"{path}: unknown kind of file for this option; end its name in {' or '.join(extensions)}")

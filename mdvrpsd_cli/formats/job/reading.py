"""Reading a job file. Whatever is wrong in it is told with its line."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...model.errors import InputError, choice, suggestion
from ...model.job.columns import IGNORE, SHOW, TABLES
from ...model.options import OPTION_NAMES, Model, Option
from ..fields.breaks import read_break_option
from ..fields.fleet import FLEET_FIELDS
from ..keywords import READ_NAMES
from ..options import STREET_OPTIONS, Reading
from ..sheets.layout import ORDER_TABLE_FIELDS, PLACE_TABLE_FIELDS
from ..text.column_choices import ColumnChoices
from ..text.source import Source
from ..text.spellings import base_field
from ..text.vocabulary import ALL_FIELDS
from ..text.yaml_syntax import Scalar, YamlMapping, YamlSequence, key_name, known_keys, load_yaml
from ..versions import NEWEST_VERSIONS
from .document import MAX_JOB_BYTES, JobFile
from .keys import KEYS, OUTPUT_KEYS, VERSION_KEY
from .paths import checked_path

TRUTH_VALUES = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
FATES = tuple(dict.fromkeys((SHOW, IGNORE, *PLACE_TABLE_FIELDS, *ORDER_TABLE_FIELDS, *FLEET_FIELDS, *ALL_FIELDS)))
OUTPUT_NAMES = {name for keys in OUTPUT_KEYS.values() for name in keys}
# These are the levels of `columns`, of a table in it, and of the table's own entries.
LEVEL_OF_TITLES = 3


def read_job_file(path: Path, content: str | None = None) -> JobFile:
    """Read the job file at this path, or else the `content` that it is about to get."""
    source = Source(path, most_bytes=MAX_JOB_BYTES)
    if content is not None:
        source.content = content.encode()
    document = load_yaml(source, level_of_exact_keys=LEVEL_OF_TITLES)
    _require_version(source, document)

    job = JobFile(path)
    for key, node in document.items():
        name = _checked_key(source, key)
        if (name,) in job.lines:
            raise InputError(f"{source.at(key.line)}: the key '{key}' appears twice; keep one")
        job.lines[name,] = key.line
        if name == VERSION_KEY or _is_blank(node):
            continue
        if name == "columns":
            _read_columns(source, node, job)
        elif name == "outputs":
            _read_outputs(source, node, job)
        else:
            with blaming(job, name):
                job.options[name] = _value(KEYS[name], node)
                _check_option(name, job.options)

    if "stops" not in job.options:
        raise InputError(f"{job.at('stops')}: the job has no main file; name it, as in `stops: orders.csv`")
    return job


@contextmanager
def blaming(job: JobFile, *keys: str) -> Iterator[None]:
    """Put the line of this entry before the message of any InputError in the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{job.at(*keys)}: {error}") from None


def _require_version(source: Source, document: YamlMapping) -> None:
    newest = NEWEST_VERSIONS["job"]
    key = next((key for key in document if key_name(key) == VERSION_KEY), None)
    if key is None:
        raise InputError(f"{source.path}: a job file needs its version; add the line `{VERSION_KEY}: {newest}`")
    version = document[key]
    if not isinstance(version, Scalar) or not version.isdecimal() or not version.strip("0"):
        raise InputError(f"{source.at(key.line)}: {VERSION_KEY} is no version; write `{VERSION_KEY}: {newest}`")
    if version not in map(str, range(1, newest + 1)):
        raise InputError(
            f"{source.at(key.line)}: {VERSION_KEY} is {version}, but this reads up to version {newest}; upgrade mdvrpsd"
        )


def _checked_key(source: Source, key: Scalar) -> str:
    name = "break_" if key_name(key) == "break" else key_name(key)
    valid_names = (VERSION_KEY, *KEYS, "columns", "outputs")
    if name in valid_names:
        return name

    where = source.at(key.line)
    if name == "router":
        raise InputError(
            f"{where}: a job file names no router, since that server gets the coordinates; "
            "remove the line, and give --router with each command"
        )
    if name in OUTPUT_NAMES:
        raise InputError(f"{where}: outputs are kept by command; write `outputs: {{solve: {{{name}: ...}}}}`")
    raise InputError(f"{where}: unknown key '{key}' in a job file; {suggestion(name, valid_names)}")


def _is_blank(node: Any) -> bool:
    return node.is_null if isinstance(node, Scalar) else not node


def _read_columns(source: Source, node: Any, job: JobFile) -> None:
    for table, fates in known_keys(source, node, TABLES, "columns").items():
        if _is_blank(fates):
            continue
        if not isinstance(fates, YamlMapping):
            raise InputError(f"{source.at(fates.line)}: the columns of {table} must be 'Header: field' lines")
        job.columns[table] = {}
        for title, fate in fates.items():
            job.lines["columns", table, str(title)] = title.line
            with blaming(job, "columns", table, title):
                job.columns[table][str(title)] = "" if _is_blank(fate) else _checked_fate(title, _text(title, fate))


def _checked_fate(title: str, text: str) -> str:
    """Return a column's fate in its usual spelling. The unit that may follow it is for the table's reader to check."""
    name, bracket, unit = text.partition("(")
    fate = key_name(name)
    if fate not in FATES and base_field(fate) not in FATES:
        raise InputError(f"'{title}' has '{text}', which is no field, nor show or ignore; {suggestion(fate, FATES)}")
    return f"{fate} ({unit}" if bracket else fate


def _read_outputs(source: Source, node: Any, job: JobFile) -> None:
    for command, entries in known_keys(source, node, OUTPUT_KEYS, "outputs, which are kept by command").items():
        if _is_blank(entries):
            continue
        keys = OUTPUT_KEYS[command]
        job.outputs[command] = {}
        for name, value in known_keys(source, entries, keys, f"the outputs of {command}").items():
            job.lines["outputs", command, name] = value.line
            if not _is_blank(value):
                with blaming(job, "outputs", command, name):
                    job.outputs[command][name] = _value(keys[name], value)


def _value(option: Option, node: Any) -> Any:
    """Return a node as the value that the option's Python keyword takes."""
    if option.name == "parameters":
        return _parameters(node)
    if option.kind is dict and isinstance(node, YamlMapping):
        return [f"{key}={text}" for key, texts in node.items() for text in _texts(option.name, texts)]
    if option.name == "depot":
        return _depots(node)
    if option.many:
        texts = _texts(option.name, node)
        return list(map(checked_path, texts)) if option.kind is Path else texts
    return _single_value(option, _text(option.name, node))


def _single_value(option: Option, text: str) -> Any:
    if option.kind is Path:
        return checked_path(text)
    if option.kind is bool:
        return TRUTH_VALUES[choice(f"value of {option.name}", text, TRUTH_VALUES)]
    if option.kind in (int, float):
        return _number(option.name, text, kinds=(option.kind, float))
    return _switch_or_number(option.name, text) if option.name in ("steady", "bound") else text


def _text(name: str, node: Any) -> str:
    if isinstance(node, YamlMapping):
        raise InputError(f"{name} takes no 'key: value' pairs; put quotes round a value that begins with {{")
    if not isinstance(node, Scalar):
        raise InputError(f"{name} takes one value, not a list")
    return str(node)


def _texts(name: str, node: Any) -> list[str]:
    items = node if isinstance(node, YamlSequence) else [node]
    return [_text(f"each item of {name}", item) for item in items]


def _depots(node: Any) -> list[str]:
    """Return a text for each depot. As in Python, a pair of numbers with a fraction is one location."""
    if not isinstance(node, YamlSequence):
        return [_text("depot", node)]
    texts = [",".join(_texts("depot", item)) for item in node]
    are_bare_numbers = all(
        isinstance(item, Scalar) and not item.quoted and item.lstrip("-").replace(".", "", 1).isdecimal()
        for item in node
    )
    is_one_location = len(texts) == 2 and are_bare_numbers and "." in "".join(texts)
    return [",".join(texts)] if is_one_location else texts


def _number(name: str, text: str, kinds: tuple[type, ...] = (int, float)) -> float:
    for kind in kinds:
        try:
            return kind(text)
        except ValueError:
            continue
    raise InputError(f"{name} is '{text}', which is no number; write one such as 12 or 0.5, without a unit")


def _switch_or_number(name: str, text: str) -> float:
    return TRUTH_VALUES[text.lower()] if text.lower() in TRUTH_VALUES else _number(name, text)


def _parameters(node: Any) -> dict[str, float]:
    if not isinstance(node, YamlMapping):
        raise InputError("parameters must be 'key: value' pairs, such as {pop_size: 30}")
    return {key_name(key): _switch_or_number(key, _text(key, value)) for key, value in node.items()}


def _check_option(name: str, options: Mapping[str, Any]) -> None:
    """Refuse the value of this option, as the flag's would be. Those of the search are for a higher layer to check."""
    value = options[name]
    if name in ("alpha", "chance"):
        Model().with_options({name: value})
    elif name in OPTION_NAMES:
        # In a job, α and the chance only say how random pickups are planned for, so they go with known ones too.
        Model().with_options({**options, "alpha": None, "chance": None})
    elif name == "column":
        ColumnChoices(value)
    elif name == "break_":
        read_break_option(value)
    elif name in (*STREET_OPTIONS, "driving_side"):
        Reading(**{name: value}, roads="any")  # The streets may come with the command, as a --router.
    elif name in READ_NAMES:
        Reading(**{name: value})

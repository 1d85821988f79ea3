"""JSON, written for people to read, and read with errors that name the line."""

import json
from typing import Any

from ...model.errors import InputError
from ...model.values import plain
from .source import Source


def json_text(document: dict[str, Any]) -> str:
    """Indented, with each item of a list of objects on one line."""

    def compact(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False, default=plain)

    def laid_out(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"    {compact(item)}" for item in value) + "\n  ]"
        return compact(value)

    return "{\n" + ",\n".join(f"  {compact(key)}: {laid_out(value)}" for key, value in document.items()) + "\n}\n"


def load_json(source: Source, *keyed_by_ids: str) -> Any:
    """Keys come in lower case, but for those of the top-level objects under `keyed_by_ids`."""

    def distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key.strip().lower() in found:
                raise InputError(f"{source.path}: the key '{key}' appears twice in one object; keep one")
            found[key.strip().lower()] = value
        return found

    def folded(value: Any) -> Any:
        if isinstance(value, tuple):
            by_ids = {key: dict(inner) for key, inner in value if key in keyed_by_ids and isinstance(inner, tuple)}
            return distinct([(key, by_ids[key] if key in by_ids else folded(inner)) for key, inner in value])
        return list(map(folded, value)) if isinstance(value, list) else value

    try:
        if not keyed_by_ids:
            return json.loads(source.text, object_pairs_hook=distinct)
        return folded(json.loads(source.text, object_pairs_hook=tuple))
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(f"{source.at(error.lineno)}: not valid JSON ({error.msg}); mend it there") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source.path}: nested too deeply, or a number too long, to be read") from None

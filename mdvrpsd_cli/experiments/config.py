"""Experiment configs: their schema, and reading one with errors that name the line."""

from dataclasses import fields
from pathlib import Path
from types import GenericAlias
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, create_model, model_validator

from ..folders import bundled_folder
from ..formats.keywords import READ_NAMES, READ_OPTIONS
from ..formats.text.source import Source
from ..formats.text.yaml_syntax import Scalar, YamlMapping, YamlSequence, key_name, load_yaml
from ..formats.versions import require_version
from ..keywords import SEARCH_OPTIONS, SHAPE_OPTIONS
from ..model.errors import InputError, suggestion
from ..model.limits import MAX_BOUND_SECONDS, MAX_GRID_RUNS, MAX_SCENARIOS
from ..model.options import MODEL_OPTIONS, Option
from ..search.amavns.parameters import Parameters


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | None) else [value]


def _seeds(value: Any) -> Any:
    """A count stands for the seeds from 1 to it."""
    if isinstance(value, list):
        return value
    if not str(value).isdecimal() or not 1 <= int(value) <= MAX_GRID_RUNS:
        raise ValueError(f"give a list of seeds, or a count from 1 to the limit of {MAX_GRID_RUNS:,}")
    return list(range(1, int(value) + 1))


def _decimal(value: Any) -> Any:
    """Read 0,5 as 0.5, but leave 1,000 to be refused."""
    whole, comma, rest = value.partition(",") if isinstance(value, str) else ("", "", "")
    return f"{whole}.{rest}" if comma and (len(rest) != 3 or whole == "0") else value


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


OneOrMore = BeforeValidator(_listed)
Number = Annotated[float, BeforeValidator(_decimal)]
Alpha = Annotated[str | float, BeforeValidator(_decimal)]
Word = Annotated[str, BeforeValidator(_lower)]
Factor = Annotated[
    Literal[
        "algorithm",
        "return_rule",
        "alpha",
        "chance",
        "dispersion",
        "spread",
        "pickup_cv",
        "day_effect",
        "recourse",
        "travel_cv",
        "on_time",
    ],
    BeforeValidator(_lower),
]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Derived(Section):
    pickup_mean: Number | None = None


def _annotation(option: Option) -> Any:
    words = Word if option.words or option not in READ_OPTIONS else str
    kinds: dict[type, Any] = {float: Number, str: words, Path: str, dict: str, object: Alpha}
    if option.many:
        listed: Any = Annotated[list[str], OneOrMore]
        several: dict[type, Any] = {dict: dict[str, str | list[str]] | listed, Path: str | list[str]}
        return several.get(option.kind, listed)
    return kinds.get(option.kind, option.kind)


def _keys(*options: Option) -> dict[str, Any]:
    defaults = {own: None if own in READ_OPTIONS else own.default for own in options}
    return {
        own.name: (_annotation(own) | None if default is None else _annotation(own), default)
        for own, default in defaults.items()
    }


def _section(name: str, **keys: Any) -> Any:
    return create_model(name, __base__=Section, **keys)


ReadingSpec: Any = _section("ReadingSpec", **_keys(*READ_OPTIONS))
Generated: Any = _section("Generated", **_keys(*SHAPE_OPTIONS))
SearchSpec: Any = _section("SearchSpec", **_keys(*SEARCH_OPTIONS[:5]))
# Every combination of the listed values. An option left out is the instance's own.
ModelSpec: Any = _section(
    "ModelSpec", **{own.name: (Annotated[GenericAlias(list, _annotation(own)), OneOrMore], []) for own in MODEL_OPTIONS}
)
_KINDS: dict[str, Any] = {own.name: Number if own.type is float else own.type for own in fields(Parameters)}
AmavnsSpec: Any = _section("AmavnsSpec", **{name: (kind | None, None) for name, kind in _KINDS.items()})


class InstanceSpec(ReadingSpec):
    file: str | None = None
    generate: Generated | None = None
    derive: Derived | None = None
    label: str | None = None
    plot: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _one_source(self) -> "InstanceSpec":
        if (self.file is None) == (self.generate is None):
            raise ValueError("give either 'file' or 'generate'")
        if self.router:
            raise ValueError("a config may not name a 'router'; save the job with `mdvrpsd convert --router`")
        if self.generate and (unused := [name for name in READ_NAMES if getattr(self, name) is not None]):
            raise ValueError(f"'{unused[0]}' is for reading a file, and does not go beside 'generate'")
        return self


class AlgorithmSpec(SearchSpec):
    label: str | None = None
    parameters: AmavnsSpec = AmavnsSpec()
    python: str | None = None
    command: Annotated[list[str], Field(min_length=1)] | None = None
    format: Word | None = None  # of the instance that a command gets

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"algorithm": value} if isinstance(value, str) else value


class EvaluationSpec(Section):
    recourse: Annotated[list[Word], OneOrMore, Field(min_length=1)] = ["reoptimise"]
    scenarios: int = Field(10_000, ge=100, le=MAX_SCENARIOS)
    seed: int = Field(1, ge=0)
    dispersion: Annotated[list[Number], OneOrMore] = []
    observed: bool = False


class Quotation(Section):
    what: str
    figure: str


class Config(Section):
    format_version: int = 1
    name: str = Field(pattern=r"^\w[\w .-]{0,99}$")
    title: str = ""
    description: str = ""
    instances: Annotated[list[InstanceSpec], OneOrMore, Field(min_length=1)]
    algorithms: Annotated[list[AlgorithmSpec], OneOrMore, Field(min_length=1)] = [AlgorithmSpec()]
    models: Annotated[list[ModelSpec], OneOrMore, Field(min_length=1)] = [ModelSpec()]
    seeds: Annotated[list[Annotated[int, Field(ge=0)]], BeforeValidator(_seeds), Field(min_length=1)] = [1]
    evaluate: EvaluationSpec | None = None
    compare: Annotated[list[Factor], OneOrMore] = ["algorithm"]
    quoted: list[Quotation] = []
    gaps_under_any_rule: bool = False
    bound: Annotated[Number, Field(gt=0, le=MAX_BOUND_SECONDS)] | None = None  # seconds, for each instance and model


def config_path(name: Path) -> Path:
    """A file, or else the bundled config of that name."""
    bundled = bundled_folder("configs") / f"{name.stem}.yaml"
    return bundled if not name.exists() and name.parent in (Path(), Path("configs")) and bundled.exists() else name


def read_config(source: Source) -> Config:
    document = load_yaml(source)
    values = {"name": source.path.stem} | _plain(document)
    require_version("config", values.get("format_version"), str(source.path))
    try:
        return Config.model_validate(values)
    except ValidationError as error:
        problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise InputError("\n".join(_explained(source, document, dict(problem)) for problem in problems[:5])) from None


def _plain(node: Any) -> Any:
    if isinstance(node, YamlMapping):
        return {
            key_name(key) + "_" * (key_name(key) == "break"): _plain(value)
            for key, value in node.items()
            if not (isinstance(value, Scalar) and value.is_null)
        }
    return [_plain(item) for item in node] if isinstance(node, YamlSequence) else str(node)


def _explained(source: Source, document: YamlMapping, problem: dict[str, Any]) -> str:
    node: Any = document
    line, section, parent, key = document.line, Config, Config, "the config"
    for step in problem["loc"]:
        if isinstance(node, YamlSequence) and isinstance(step, int):
            node = node[step]
            line = node.line
        elif isinstance(step, str) and (step in section.model_fields or problem["type"] == "extra_forbidden"):
            key, parent = step, section
            inner = section.model_fields.get(step)
            section = _section_in(inner and inner.annotation) or section
            written = [name for name in node if key_name(name) == step] if isinstance(node, YamlMapping) else []
            node, line = (node[written[0]], written[0].line) if written else (None, line)
    if problem["type"] == "extra_forbidden":
        return f"{source.at(line)}: unknown key '{key}'; {suggestion(key, parent.model_fields)}"
    if problem["type"] == "missing":
        return f"{source.at(line)}: the key '{key}' is missing; add it"
    cause = problem["msg"].removeprefix("Value error, ")
    shown = f" is '{node}'" if isinstance(node, Scalar) else ""
    return f"{source.at(line)}: {key}{shown}: {cause[0].lower()}{cause[1:]}"


def _section_in(annotation: Any) -> Any:
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)

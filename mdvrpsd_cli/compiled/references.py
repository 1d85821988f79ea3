"""A Numba type that passes a named tuple by reference.

Numba passes a tuple of arrays as some seven words for each array. Ours hold a dozen arrays and more, so by
value the calls would cost more than many kernels' work, and double the time to compile.
"""

from typing import Any

from numba.core import cgutils, types
from numba.core.imputils import lower_cast, lower_getattr_generic
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return self.target.instance_class.__name__, ()

    def can_convert_from(self, _: Any, other: Any) -> Any:
        return Conversion.safe if other == self.target else None


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.target[kind.target.fields.index(name)] if name in kind.target.fields else None


@lower_getattr_generic(Reference)
def _load_field(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))


@lower_cast(types.NamedTuple, Reference)
def _take_address(context: Any, builder: Any, source: Any, kind: Reference, value: Any) -> Any:
    """The copy lives in the caller's frame, which outlasts the call."""
    return cgutils.alloca_once_value(builder, value)

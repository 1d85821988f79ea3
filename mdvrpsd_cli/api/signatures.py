"""Declared options as a function's keywords."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ..model.options import PLANNING_OPTIONS, Option

Function = TypeVar("Function", bound=Callable[..., Any])


def taking(options: tuple[Option, ...], others: str | None = None) -> Callable[[Function], Function]:
    """Shows in the signature and the docstring what the function's ** takes. `others` describes the rest."""

    def described(function: Function) -> Function:
        signature = inspect.signature(function)
        *parameters, _ = signature.parameters.values()
        text = inspect.cleandoc(function.__doc__ or "")
        for option in options:
            kind = Any if option.many or option.kind in (Path, object) else option.kind | None
            default = False if option.name == "merge_orders" else None
            parameters += [
                inspect.Parameter(option.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
            ]
            text += f"\n    {option.name}: {option.help}"
        if others:
            parameters += [inspect.Parameter("reading", inspect.Parameter.VAR_KEYWORD, annotation=Any)]
            text += f"\n    **reading: {others}"
        function.__doc__, vars(function)["__signature__"] = text, signature.replace(parameters=parameters)
        return function

    return described


taking_model_options = taking(PLANNING_OPTIONS, "Any keyword of `read`, such as `capacity`.")

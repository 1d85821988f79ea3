"""A compiler for kernels, which leaves their optimisation and machine code to the entries that call them.

Each entry gets its own copy of every kernel that it calls, so a kernel's own machine code would never run. Numba would
still make it, for the kernel and all that it calls, at every level of the calls: 40 % of the time to compile.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkedOnly(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._shared_module = self._get_module_for_linking().clone()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # LLVM emits no code for these
        super()._finalize_final_module()


class KernelCompiler(Compiler):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), "kernel")

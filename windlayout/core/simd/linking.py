"""Compiling a kernel's helpers only as far as linking them needs.

Numba optimises every helper and makes machine code of it, and does both again for each caller up to the kernel.
Only the kernel's code ever runs.
"""

from typing import Any

from llvmlite import binding, ir
from numba import version_info
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_FIRST_KNOWN_NUMBA = (0, 68)  # earlier ones may differ inside, and compile in their own, slower way
_ENVIRONMENT = "NumbaEnv"
_WRAPPER = "_ZN7cpython"


class _KernelLibrary(JITCodeLibrary):
    """The code of a kernel. The wrapper that unpacks its arguments is long and runs once, so it is not optimised."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if function.is_declaration:
                continue
            if function.name.startswith(_WRAPPER):
                function.add_function_attribute("noinline")
                function.add_function_attribute("optnone")
            else:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)


class _LinkedLibrary(_KernelLibrary):
    """The code of a helper, which is optimised as part of the kernel that it is linked into."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Give the engine no code, but only the variables in which numba notes each function's environment."""
        self._finalize_dynamic_globals()
        variables = self._codegen._create_empty_module(self.name)
        pointer = ir.IntType(8).as_pointer()
        for found in self._final_module.global_variables:
            if _ENVIRONMENT in found.name:
                variable = ir.GlobalVariable(variables, pointer, found.name)
                variable.linkage = "common"
                variable.initializer = pointer(None)
        self._codegen._add_module(binding.parse_assembly(str(variables)))
        self._codegen._engine.finalize_object()
        self._finalized = True


class LeanCompiler(Compiler):
    """The `pipeline_class` of kernels, and of helpers: those functions that Python cannot call."""

    def compile_extra(self, function: Any) -> Any:
        if self.state.library is None and version_info.short >= _FIRST_KNOWN_NUMBA:
            library = _LinkedLibrary if self.state.flags.no_cpython_wrapper else _KernelLibrary
            self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
        return super().compile_extra(function)

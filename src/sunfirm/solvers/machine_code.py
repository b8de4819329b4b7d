"""Keeps the machine code of a design's kernels, so that later runs need not load numba.

Loading numba and its cache takes half a second, a fifth of a short design. Here numba compiles a kernel once,
and llvmlite alone loads the stored code. That is tested on Linux only. On other systems, and wherever numba's
code is not as expected, the kernel is an ordinary one with numba's own cache.
"""

import ctypes
import hashlib
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Generic, ParamSpec

import numpy as np

from sunfirm.core.errors import InputError
from sunfirm.core.file_io import write_whole_file
from sunfirm.solvers.compiled import WITHOUT_RUNTIME, compiled_kernel, register_inner_loops

_Arguments = ParamSpec("_Arguments")

_STORES_CODE = sys.platform == "linux"
_DIGEST_LENGTH = 16
_FROM_C_LIBRARY = ("llvm.", "sqrt")
_C_TYPES = {"ptr": ctypes.c_void_p, "i64": ctypes.c_int64, "double": ctypes.c_double}
_loading = threading.Lock()
_engines: list[object] = []  # they own the loaded code


class StoredKernel(Generic[_Arguments]):
    """A compiled function of ints, floats, contiguous arrays and tuples of those.

    It allocates nothing, returns nothing, and calls only inner loops from its own folder. Like those, it is
    for finite numbers in any order of summation.
    """

    def __init__(self, function: Callable[_Arguments, None]) -> None:
        self._function, self._source_folder = function, Path(function.__code__.co_filename).parent
        self._loaded: dict[tuple[str, ...], Callable[..., int] | None] = {}

    def __call__(self, *arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> None:
        words: list[float] = []
        listed: list[str] = []
        _flatten(arguments, words, listed)
        if (kinds := tuple(listed)) not in self._loaded:
            with _loading:
                if kinds not in self._loaded:
                    self._loaded[kinds] = self._load(arguments, kinds) if _STORES_CODE else None
        if (entry := self._loaded[kinds]) is None or keywords:
            self._in_numba(*arguments, **keywords)
        # numba's first two arguments take the returned value and the exception.
        elif entry(ctypes.byref(ctypes.c_int64()), ctypes.byref(ctypes.c_int64()), *words) > 0:
            raise RuntimeError(f"the compiled function {self._function.__name__} failed")

    def awaits_storing(self) -> bool:
        """Whether the kernel has never been compiled, and another process could store it for this one."""
        if _STORES_CODE:
            folder, files = _cache_folder(self._source_folder), f"{self._stem}-*"
        else:
            folder, files = self._in_numba.stats.cache_path, f"*.{self._function.__name__}-*.nbi"
        return folder is not None and not any(Path(folder).glob(files))

    @cached_property
    def _in_numba(self) -> Any:
        return compiled_kernel(self._function, fastmath=True)

    @property
    def _stem(self) -> str:
        return f"{self._function.__name__}-{_origin(self._source_folder)}"

    def _load(self, arguments: tuple[Any, ...], kinds: tuple[str, ...]) -> Callable[..., int] | None:
        from llvmlite import binding

        name = f"{self._stem}-{_digest(repr(kinds).encode())}.o"
        types = ["ptr", "ptr", *(kind.partition(" ")[0] for kind in kinds)]
        folder = _cache_folder(self._source_folder)
        if folder is None or (code := _read(folder / name)) is None:
            if (code := _compile(self._function, arguments, types)) is None:
                return None
            if folder:
                _write(folder / name, code)
        entry, _, object_code = code.partition(b"\0")
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(jit=True)
        engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
        engine.add_object_file(binding.ObjectFileRef.from_data(object_code))
        engine.finalize_object()
        _engines.append(engine)
        prototype = ctypes.CFUNCTYPE(ctypes.c_int32, *(_C_TYPES[name] for name in types))
        return prototype(engine.get_function_address(entry.decode()))


def _flatten(values: tuple[Any, ...], words: list[float], kinds: list[str]) -> None:
    """Lists the arguments as numba's calling convention passes them, and their kinds."""
    for value in values:
        if isinstance(value, np.ndarray):
            if not value.flags.c_contiguous:
                raise TypeError("a stored kernel takes only contiguous arrays")
            words += 0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides
            kinds += "ptr", "ptr", "i64", "i64", "ptr to " + value.dtype.char, *["i64", "i64"] * value.ndim
        elif isinstance(value, tuple):
            _flatten(value, words, kinds)
        else:
            words.append(value)
            kinds.append("double" if isinstance(value, float) else "i64")


def _compile(function: Callable[..., None], arguments: tuple[Any, ...], types: list[str]) -> bytes | None:
    """The function's name and its object code, as numba's own cache would hold it.

    None if it takes other arguments than expected, or needs numba when it runs.
    """
    import numba

    register_inner_loops()
    signature, options = tuple(map(numba.typeof, arguments)), {"no_cpython_wrapper": True, **WITHOUT_RUNTIME}
    kernel = numba.njit(signature, **options)(function)
    with suppress(AttributeError, ValueError):  # numba does not promise to keep these
        compiled = kernel.overloads[signature]
        entry = compiled.library.get_function(compiled.fndesc.mangled_name)
        taken = ["ptr" if argument.type.is_pointer else str(argument.type) for argument in entry.arguments]
        needed = [part.name for part in entry.module.functions if part.is_declaration]
        _, _, (code, _) = compiled.library.serialize_using_object_code()
        if taken == types and all(name.startswith(_FROM_C_LIBRARY) for name in needed):
            return bytes(entry.name.encode() + b"\0" + code)
    return None


@cache
def _origin(folder: Path) -> str:
    """Changes with the sources, the compiler and the processor."""
    from llvmlite import __version__, binding

    files = [*sorted(folder.glob("*.py")), Path(__file__), Path(__file__).with_name("compiled.py")]
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    tools = repr([__version__, binding.get_process_triple(), processor])
    return _digest(b"".join([tools.encode(), *(path.read_bytes() for path in files)]))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_DIGEST_LENGTH]


def _cache_folder(beside: Path) -> Path | None:
    """The first that can be written to, in the order in which numba tries them."""
    user_folder = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for folder in (os.environ.get("NUMBA_CACHE_DIR"), beside / "__pycache__", Path(user_folder, "sunfirm")):
        with suppress(OSError):
            if folder:
                Path(folder).mkdir(parents=True, exist_ok=True)
                if os.access(folder, os.W_OK):
                    return Path(folder)
    return None


def _read(path: Path) -> bytes | None:
    """None for a file that is missing or damaged."""
    with suppress(OSError):
        stored = path.read_bytes()
        if _digest(code := stored[_DIGEST_LENGTH:]).encode() == stored[:_DIGEST_LENGTH]:
            return code
    return None


def _write(path: Path, code: bytes) -> None:
    with suppress(InputError):  # the next run then compiles again
        write_whole_file(path, _digest(code).encode() + code)

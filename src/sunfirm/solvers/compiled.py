"""How Sunfirm compiles a function with numba. Importing this does not import numba, which is slow.

numba's cache watches only a kernel's own file, and trusts whatever it finds on disk. So each cache file is
named after one hash of all compiled sources, and has a checksum beside it.
"""

import hashlib
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")
_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
# Sums in any order, and no reference counts. numba documents `_nrt` under `register_jitable`.
_FAST = {"fastmath": True, "_nrt": False}

SOURCES = {
    path: text
    for path in sorted(Path(__file__).resolve().parents[1].rglob("*.py"))
    if b"solvers.compiled import" in (text := path.read_bytes())
}
"""The files that hold compiled functions, and this one, as they were when the first of them was imported."""
_SOURCE_HASH = hashlib.sha256(b"".join(SOURCES.values())).hexdigest()[:16]

_unregistered: list[tuple[Callable[..., Any], dict[str, Any]]] = []
_unhashed: set[Path] = set()
_preparing = threading.Lock()


class Kernel(Generic[_Arguments, _Answer]):
    """A compiled function that Python calls. It runs without the interpreter's lock."""

    def __init__(self, function: Callable[_Arguments, _Answer], **options: bool) -> None:
        _note_source(function)
        function.__qualname__ += f"_{_SOURCE_HASH}"  # numba names the cache files after this
        self._function, self._options = function, _OPTIONS | options
        self._compiled: Any = None
        self._signatures = 0

    def __call__(self, *arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Answer:
        answer: _Answer = (self._compiled or self._prepared())(*arguments, **keywords)
        if len(self._compiled.overloads) > self._signatures:
            self._signatures = len(self._compiled.overloads)
            for path in self._cache_files(self._compiled) if self._compiled.stats.cache_misses else ():
                with suppress(OSError):  # the next run then compiles again
                    _checksum_file(path).write_bytes(_checksum(path))
        return answer

    def awaits_storing(self) -> bool:
        """Whether it has never been compiled, and another process could store it for this one."""
        compiled = self._new_dispatcher()
        return bool(compiled.stats.cache_path) and not self._cache_files(compiled)

    def _prepared(self) -> Any:
        from numba.extending import register_jitable

        with _preparing:
            while _unregistered:
                function, options = _unregistered.pop()
                register_jitable(**options)(function)
            if self._compiled is None:
                compiled = self._new_dispatcher()
                try:
                    if not all(map(_is_intact, files := self._cache_files(compiled))):
                        for path in files:
                            path.unlink(missing_ok=True)
                except OSError:
                    compiled = self._new_dispatcher(cache=False)
                self._compiled = compiled
        return self._compiled

    def _new_dispatcher(self, cache: bool = True) -> Any:
        from numba import njit

        with suppress(RuntimeError):  # no folder can be written to, so each process compiles for itself
            return njit(cache=cache and not _unhashed, nogil=True, **self._options)(self._function)
        return njit(nogil=True, **self._options)(self._function)

    def _cache_files(self, compiled: Any) -> list[Path]:
        folder = compiled.stats.cache_path
        return list(Path(folder).glob(f"*.{self._function.__qualname__}-*.nb[ci]")) if folder else []


def fast_kernel(function: Callable[_Arguments, None]) -> Kernel[_Arguments, None]:
    """For finite numbers in any order of summation. It allocates nothing."""
    return Kernel(function, **_FAST)


def inner_function(function: _Function, **options: bool) -> _Function:
    """Only compiled functions call it, and it is compiled as a part of them."""
    _note_source(function)
    _unregistered.append((function, _OPTIONS | options))
    return function


def fast_inner_function(function: _Function) -> _Function:
    """Inlined, or a kernel that was just compiled would sum in another order than one from the cache."""
    return inner_function(function, forceinline=True, **_FAST)


def _note_source(function: Callable[..., Any]) -> None:
    """Code that was edited after the hash was taken must not be stored under it, or loaded by it."""
    path = Path(function.__code__.co_filename).resolve()
    if path not in SOURCES or SOURCES[path] != path.read_bytes():
        _unhashed.add(path)


def _checksum(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


def _checksum_file(path: Path) -> Path:
    return path.with_name(f"{path.name}.sha256")


def _is_intact(path: Path) -> bool:
    with suppress(FileNotFoundError):
        return _checksum_file(path).read_bytes() == _checksum(path)
    return False

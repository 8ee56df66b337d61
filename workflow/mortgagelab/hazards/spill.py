"""Arrays that are read many times over, and may not fit in memory."""

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

import numpy as np

MEMORY_BYTES = 200 * 2**20


class Spill:
    """Records of arrays, in order. Those beyond MEMORY_BYTES go to a file in `scratch`, if given.

    The file has no name, so even a killed process leaves none behind. It is read and not mapped,
    since mapped pages count towards a job's memory.
    """

    def __init__(self, scratch: Path | None) -> None:
        self._scratch, self._bytes = scratch, 0
        self._held: list[Sequence[np.ndarray]] = []
        self._layouts: list[list[tuple[tuple[int, ...], np.dtype]]] = []
        self._file: IO[bytes] | None = None

    def append(self, arrays: Sequence[np.ndarray]) -> None:
        self._bytes += sum(array.nbytes for array in arrays)
        if self._scratch is None or self._bytes <= MEMORY_BYTES:
            self._held.append(arrays)
            return
        self._file = self._file or tempfile.TemporaryFile(dir=self._scratch)  # noqa: SIM115
        self._file.writelines(np.ascontiguousarray(array).data for array in arrays)
        self._layouts.append([(array.shape, array.dtype) for array in arrays])

    def __iter__(self) -> Iterator[Sequence[np.ndarray]]:
        yield from self._held
        if self._file:
            self._file.seek(0)
            for layout in self._layouts:
                arrays = [np.empty(shape, dtype) for shape, dtype in layout]
                for array in arrays:
                    self._file.readinto(array.data)  # type: ignore[attr-defined]
                yield arrays

    def close(self) -> None:
        if self._file:
            self._file.close()

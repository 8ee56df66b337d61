"""Execute a notebook on a run's results."""

import os
import tempfile
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient


def execute_notebook(source: str | Path, target: Path, run: Path) -> None:
    """Save a copy with outputs but no clock times, so that equal results give equal bytes."""
    notebook = nbformat.read(source, as_version=4)
    with tempfile.TemporaryDirectory() as scratch:
        # With no folders to search, the only kernel is that of the running interpreter. It talks
        # through sockets in a private folder, and opens no network port.
        kernel = AsyncKernelManager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            transport="ipc",
            connection_file=str(Path(scratch, "kernel.json")),
            ip=str(Path(scratch, "k")),
        )
        client = NotebookClient(
            notebook, kernel, record_timing=False, coalesce_streams=True, startup_timeout=600
        )
        environment = os.environ | {"IPYTHONDIR": scratch}  # not the user's start-up files
        client.execute(cwd=str(run), env=environment, cleanup_kc=True)
    nbformat.write(notebook, target)

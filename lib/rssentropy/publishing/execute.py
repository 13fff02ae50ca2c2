"""Executing a chapter with papermill, and reading what it reported."""

import logging
import os
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from . import BuildError
from .sources import read_chapter


def execute(
    chapter: str,
    parameters: Mapping[str, Any],
    environment: Mapping[str, str],
    *,
    progress: bool = False,
) -> Any:
    """Execute a chapter in a scratch folder, and return the notebook. Safe to call in threads."""
    import nbformat
    import papermill

    logging.getLogger("papermill").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, f"{chapter}.ipynb")
        nbformat.write(read_chapter(chapter), source)
        try:
            notebook = papermill.execute_notebook(
                source,
                None,
                parameters=dict(parameters),
                progress_bar=progress and {"desc": chapter, "leave": False, "disable": None},
                kernel_manager_class=_kernel_manager(folder, environment),
            )
        except papermill.PapermillExecutionError as error:
            if error.ename == "InputError":
                raise InputError(f"{chapter}, cell {error.exec_count}: {error.evalue}") from None
            raise BuildError(
                f"Chapter {chapter} failed in cell {error.exec_count}, with {error.ename}: "
                f"{error.evalue}\n\n{error.source}"
            ) from None
        except RuntimeError as error:
            raise BuildError(f"The kernel of chapter {chapter} stopped: {error}") from None
    notebook.metadata.papermill = {"parameters": dict(parameters)}  # the rest is times and paths
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        for output in cell.outputs:
            if output.get("name") == "stderr":
                raise BuildError(
                    f"Chapter {chapter} gave a warning in cell {cell.execution_count}:\n"
                    f"{output.text}"
                )
    return notebook


def _kernel_manager(folder: str, environment: Mapping[str, str]) -> type:
    """Make a manager that starts this very interpreter, whatever kernels the user has installed."""
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager

    # Threads in the linear algebra could change the order of a sum, and so its last bit.
    variables = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1", **environment}
    variables |= {"IPYTHONDIR": folder, "MPLBACKEND": "agg"}
    # Sockets in the folder cannot collide as ports can, but their paths must be short.
    local = os.name == "posix" and len(folder) < 80
    sockets = {"transport": "ipc", "ip": f"{folder}/kernel"} if local else {}

    class Manager(AsyncKernelManager):  # type: ignore[misc]
        def __init__(self, **options: Any) -> None:
            specs = KernelSpecManager(kernel_dirs=[])
            super().__init__(kernel_spec_manager=specs, **sockets, **options)

        async def start_kernel(self, **options: Any) -> None:
            # What a cell prints reaches the notebook. The rest is the kernel's own chatter.
            ours = {"cwd": folder, "env": variables, "stderr": subprocess.DEVNULL}
            await super().start_kernel(**options | ours)

    return Manager


def reported(notebook: Any, kind: str) -> Iterator[Any]:
    """Yield what an executed chapter attached to its outputs of one kind, such as "table"."""
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            record = output.get("metadata", {}).get("rssentropy", {})
            if record.get("kind") == kind:
                yield record

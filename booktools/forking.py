"""Start kernels by forking the process of template.py, which has imported the libraries already.

A kernel that starts from nothing spends about three seconds on imports, which is longer than
some chapters take to run.
"""

import multiprocessing
import os
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning.local_provisioner import LocalProvisioner
from nbclient.exceptions import DeadKernelError

# Windows has no fork, and the system libraries of macOS do not survive one.
CAN_FORK = sys.platform == "linux"


@contextmanager
def template_process(environment: Mapping[str, str]) -> Iterator[Connection]:
    """Run the template, whose kernels will have this environment, and yield the line to it."""
    ours, theirs = multiprocessing.Pipe()
    script = Path(__file__).with_name("template.py")
    # Without the -X, the kernels' debugger complains as it is imported.
    command = [sys.executable, "-Xfrozen_modules=off", str(script), str(theirs.fileno())]
    process = subprocess.Popen(
        command,
        env=environment,
        stdin=subprocess.DEVNULL,
        pass_fds=[theirs.fileno()],
        start_new_session=True,  # Ctrl-C is for us. The template ends when we close the line.
    )
    theirs.close()
    with process, ours:
        yield ours


def fork_from(template: Connection, manager: AsyncKernelManager) -> None:
    """Make the manager ask the template for its kernel."""
    provisioner = _Forker(kernel_spec=manager.kernel_spec, parent=manager)
    provisioner.template = template
    manager.provisioner = provisioner


class _Forker(LocalProvisioner):
    """Jupyter's way of running a local kernel, except for how its process begins.

    The kernel has the template's environment, whatever the options say.
    """

    template: Connection

    async def launch_kernel(self, cmd: list[str], **options: Any) -> KernelConnectionInfo:
        arguments = cmd[cmd.index("ipykernel_launcher") + 1 :]
        try:
            self.template.send((os.path.abspath(options["cwd"]), arguments))
            pid = self.template.recv()
        except (EOFError, ConnectionError):
            raise DeadKernelError("the process from which kernels are forked has died") from None
        self.process = _ForkedProcess(pid)  # type: ignore[assignment]
        return self.connection_info


class _ForkedProcess:
    """As much of `subprocess.Popen` as the provisioner uses, for a child of the template."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def poll(self) -> int | None:
        """Return None while it runs, and then 0: only its parent could learn its exit code."""
        return None if Path("/proc", str(self.pid)).exists() else 0

    def wait(self) -> int:
        """Return at once, since the provisioner asks only when `poll` has seen the end."""
        return 0

    def send_signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self.pid, number)

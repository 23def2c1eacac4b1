"""Finding and starting the permopt command."""

import os
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from typing import IO

from permopt._errors import UnavailableError

_NAME = "permopt.exe" if sys.platform == "win32" else "permopt"


def find() -> str:
    """Return the command that PERMOPT_BINARY names, or the wheel's own, or the one on the path."""
    if named := os.environ.get("PERMOPT_BINARY"):
        return named
    for path in _installed():
        if path.is_file():
            return str(path)
    if found := shutil.which(_NAME):
        return found
    raise UnavailableError(
        "this installation has the client but not the solver, so it needs a server: use "
        'permopt.Client("host:port").solve(problem). To solve on this machine, install a platform wheel, '
        "install again with Go on the path, or put the permopt command on the path"
    )


def _installed() -> list[Path]:
    """Return where pip may have put the command. An environment that is not activated has it off the path."""
    packages = Path(__file__).parent.parent
    recorded = [
        Path(str(file.locate()))
        for distribution in metadata.distributions(name="permopt", path=[str(packages)])
        for file in distribution.files or ()
        if file.name == _NAME
    ]
    return [packages / "bin" / _NAME, *recorded]  # the first is from pip install --target, whose record is wrong


def start(*arguments: str, stderr: int | IO[bytes]) -> "subprocess.Popen[bytes]":
    """Start the command, with pipes for its input and output.

    It is out of reach of the terminal's Ctrl-C, which is Python's to handle. It does not see the variables that
    would set its flags, such as PERMOPT_SERVER.
    """
    binary = find()
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PERMOPT_")}
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    try:
        return subprocess.Popen(
            [binary, *arguments],
            bufsize=0,  # a buffer has a lock, which a fork could copy while it is held
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=stderr,
            env=environment,
            start_new_session=True,
            creationflags=flags,
        )
    except OSError as error:
        raise UnavailableError(f"{binary} cannot be started: {error.strerror}") from error

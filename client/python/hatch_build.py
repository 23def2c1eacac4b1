"""Builds the permopt command with Go and puts it into the wheel, as a script that pip installs on the path.

PERMOPT_PLATFORM picks the wheel: a key of TAGS, or "none" for the client alone. Without it the wheel is for this
machine, and holds the client alone if Go or the command's source is missing.
"""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The binary is static, so it suits any C library. macOS 12 is the oldest that Go 1.26 supports.
TAGS = {
    "linux/amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
}


class CommandHook(BuildHookInterface):  # type: ignore[misc]
    """What Hatch calls before and after it builds a wheel."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.folder = tempfile.TemporaryDirectory()
        platform = os.environ.get("PERMOPT_PLATFORM", "")
        if platform == "none":
            return
        if platform and platform not in TAGS:
            raise SystemExit(f"PERMOPT_PLATFORM is {platform!r}, and not one of {', '.join(TAGS)}, none")
        checkout = Path(self.root).parent.parent
        if obstacle := find_obstacle(checkout):
            if platform:
                raise SystemExit(f"permopt cannot be built for {platform}: {obstacle}")
            self.warn(
                f"permopt: {obstacle}, so this installs the client without the solver. It will need a server: "
                'permopt.Client("host:port"). For permopt.solve(), install a platform wheel, or build with Go.'
            )
            return

        binary = build_command(checkout, platform, Path(self.folder.name))
        tag = TAGS.get(platform) or sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["shared_scripts"][str(binary)] = binary.name
        build_data["tag"] = f"py3-none-{tag}"
        build_data["pure_python"] = False

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.folder.cleanup()

    def warn(self, text: str) -> None:
        """Write to the build's log and to the terminal, since pip shows the log only with --verbose."""
        self.app.display_warning(text)
        with suppress(OSError):  # there may be no terminal
            terminal = os.open("CONOUT$" if os.name == "nt" else "/dev/tty", os.O_WRONLY)
            os.write(terminal, f"\n{text}\n".encode())
            os.close(terminal)


def find_obstacle(checkout: Path) -> str | None:
    """Return why the command cannot be built, if it cannot."""
    if not (checkout / "cmd" / "permopt").is_dir():
        return "the command's source is not beside the package"
    if shutil.which("go") is None:
        return "Go is not on the path"
    return None


def build_command(checkout: Path, platform: str, folder: Path) -> Path:
    """Build for a platform, or for this machine if that is empty. Return the binary, in an empty folder."""
    system, _, processor = platform.partition("/")
    environment = {**os.environ, "CGO_ENABLED": "0", "GOOS": system, "GOARCH": processor}
    command = ["go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", str(folder), "./cmd/permopt"]
    if subprocess.run(command, cwd=checkout, env=environment, check=False).returncode != 0:
        raise SystemExit("Go could not build permopt. PERMOPT_PLATFORM=none installs the client, which needs a server.")
    (binary,) = folder.iterdir()
    return binary

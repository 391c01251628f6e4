"""Runs Windows programs under Wine, in a prefix of their own."""

import os
import subprocess
import tempfile
from pathlib import Path, PureWindowsPath

from windows.python_folder import program

# NumPy needs functions that Wine's own C runtime lacks. The rest keeps Wine from asking for Mono and making menus.
_LIBRARIES = "ucrtbase=n,b;mscoree,mshtml,winemenubuilder.exe="
_NOT_INHERITED = ("PYTHON", "SSL_CERT_", "REQUESTS_CA_", "CURL_CA_", "FLOODROUTE_CHROMIUM", "FLOODROUTE_REQUIRE_")


def windows_path(path: Path) -> str:
    """Give the name of a file as a program under Wine sees it."""
    return str(PureWindowsPath("Z:", path.absolute()))


class Wine:
    """Stands for a Windows 10, which is set up in the folder `prefix` on first use."""

    def __init__(self, prefix: Path) -> None:
        self.program = program("wine", "apt install wine wine64")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)}
        self.environment |= {"WINEPREFIX": str(prefix), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": _LIBRARIES}
        if not prefix.exists():
            print("Setting up Wine", flush=True)
            self._set_up("winecfg", "-v", "win10")
            # Without a debugger, a program that crashes ends at once, and waits in no dialog.
            debugger = r"HKLM\Software\Microsoft\Windows NT\CurrentVersion\AeDebug"
            self._set_up("reg", "delete", debugger, "/v", "Debugger", "/f")
        _supply_random_numbers(prefix / "drive_c" / "windows" / "system32" / "bcryptprimitives.dll")

    def _set_up(self, *command: str) -> None:
        subprocess.run([self.program, *command], env=self.environment, stdout=subprocess.DEVNULL, check=True)

    def shut_down(self) -> None:
        """End the programs of this prefix, such as the servers that a hung test left."""
        for option in ("--kill", "--wait"):
            subprocess.run([program("wineserver", "apt install wine"), option], env=self.environment, check=False)


def _supply_random_numbers(library: Path) -> None:
    """Make a DLL that Windows 10 has and Wine 8 lacks. No library in Rust, such as pydantic's, loads without it."""
    if library.exists():
        return
    linker = program("x86_64-w64-mingw32-ld", "apt install binutils-mingw-w64-x86-64")
    with tempfile.TemporaryDirectory() as scratch:
        exports = Path(scratch, "exports.def")
        exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n", "ascii")
        subprocess.run([linker, "--shared", "--entry", "0", "--output", library, exports], check=True)

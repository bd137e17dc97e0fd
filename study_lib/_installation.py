"""The version, and where the Snakefile, the profiles and the example studies are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_TOP = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped" / "Snakefile").is_file() else _PACKAGE.parent

SNAKEFILE = _TOP / "Snakefile"
PROFILES = _TOP / "profiles"
CONFIGS = _TOP / "configs"

VERSION = "0.1.0"

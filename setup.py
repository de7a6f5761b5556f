"""Compiles every .pyx under src/. All other metadata is in pyproject.toml.

HMMTAG_CHECKED=1 makes the checked build: bounds checks, and sanitizers for addresses and undefined
behaviour. `make test-checked` runs it.
"""

import os
import platform
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("HMMTAG_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": CHECKED,
    "auto_pickle": False,
}
# Fused multiply-add rounds differently, which would let ties break differently between machines.
FLAGS = (
    ["/O2"]
    if sys.platform == "win32"
    else ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-Wno-unused-function"]
)
if sys.platform == "linux" and platform.machine() == "x86_64":
    FLAGS.append("-mpopcnt")  # an instruction since 2008, which the flat tables lean on
RUNTIME = "hmmtag.core._cython_runtime"  # Cython's support code, compiled once for all modules
CORES = os.cpu_count() or 1
SANITIZERS = ["-O1", "-g1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"] * CHECKED


def compiled_modules(sources: list[Path]) -> list[Extension]:
    modules = [
        Extension(
            ".".join(source.relative_to("src").with_suffix("").parts),
            [source.as_posix()],
            include_dirs=["src"],
            extra_compile_args=FLAGS + SANITIZERS,
            extra_link_args=SANITIZERS,
        )
        for source in [Path("src", *RUNTIME.split(".")).with_suffix(".c"), *sources]
    ]
    return cythonize(
        modules,
        compiler_directives=DIRECTIVES,
        include_path=["src"],
        build_dir=f"{BUILD}/cython",
        shared_utility_qualified_name=RUNTIME,
        nthreads=CORES,
    )


if __name__ == "__main__":
    setup(
        ext_modules=compiled_modules(sorted(Path("src").rglob("*.pyx"))),
        options={"build": {"build_base": BUILD}, "build_ext": {"parallel": CORES}},
    )

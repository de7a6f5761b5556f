"""Compiles every .pyx under src/. All other metadata is in pyproject.toml."""

import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
}
# Fused multiply-add rounds differently, which would let ties break differently between machines.
FLAGS = (
    ["/O2"]
    if sys.platform == "win32"
    else ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-Wno-unused-function"]
)


def compiled_modules(sources: list[Path]) -> list[Extension]:
    modules = [
        Extension(
            ".".join(source.relative_to("src").with_suffix("").parts),
            [source.as_posix()],
            extra_compile_args=FLAGS,
        )
        for source in sources
    ]
    return cythonize(
        modules, compiler_directives=DIRECTIVES, include_path=["src"], build_dir="build/cython"
    )


if __name__ == "__main__":
    setup(
        ext_modules=compiled_modules(sorted(Path("src").rglob("*.pyx"))),
        options={"build_ext": {"parallel": 2}},
    )

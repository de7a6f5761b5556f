"""Print the requirements of one of the installed hmmtag's extras."""

import sys
from importlib.metadata import requires

marker = f'extra == "{sys.argv[1]}"'
for requirement in requires("hmmtag") or ():
    if requirement.endswith(marker):  # any other condition stays, for pip to judge
        print(requirement.removesuffix(marker).removesuffix(" and ").removesuffix("; "))

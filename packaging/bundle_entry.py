"""Where the desktop bundle starts."""

import os
import sys

from anyplane.cli import main
from anyplane.compute.child import compile_if_asked

if __name__ == "__main__":
    compile_if_asked()
    if sys.stderr is None:  # a Windows program without a console
        sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: PTH123, SIM115
    sys.exit(main())

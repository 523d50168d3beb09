"""Draw the manual's pictures into docs/images, from the samples, the phantoms and the simulator.

Each module here has `draw(user, folder)`; name some to draw only those.
"""

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from PIL import Image

from anyplane.compute.kernels import set_policy
from anyplane.ui.application import application
from anyplane.ui.main_window import MainWindow
from tests.screen import use_virtual_screen
from tests.ui.user import User

HERE = Path(__file__).parent
IMAGES = HERE.parents[1] / "docs" / "images"


def main(names):
    use_virtual_screen()
    set_policy("wait")
    application()
    IMAGES.mkdir(exist_ok=True)
    for name in names or sorted(path.stem for path in HERE.glob("[!_]*.py")):
        with tempfile.TemporaryDirectory() as home, tempfile.TemporaryDirectory() as drawn:
            os.environ["ANYPLANE_HOME"] = home
            window = MainWindow()
            window.resize(1366, 740)
            window.show()
            user = User(window)
            user.activate(window)
            import_module(f"tests.pictures.{name}").draw(user, Path(drawn))
            window.close()
            for path in sorted(Path(drawn).glob("*.png")):
                with Image.open(path) as image:
                    image.convert("RGB").save(IMAGES / path.name, optimize=True)
                print(IMAGES / path.name)


if __name__ == "__main__":
    main(sys.argv[1:])

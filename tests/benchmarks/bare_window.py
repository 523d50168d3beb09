"""The peer of our window: pyqtgraph showing ready-made frames beside a textured GL plane.

`launch` prints a line once the first picture is up; `drag` prints each frame's milliseconds.
"""

import json
import os
import sys
import time

import numpy as np
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QHBoxLayout, QWidget

# isort: split
import pyqtgraph as pg
import pyqtgraph.opengl as gl


class Image(pg.ImageItem):
    painted = 0

    def paint(self, *arguments):
        super().paint(*arguments)
        self.painted += 1


def main(mode, count=0):
    application = QApplication([])
    random = np.random.default_rng(0)
    frames = random.random((8 if count else 1, 900, 900), np.float32)
    textures = random.integers(0, 255, (len(frames), 256, 256, 4), np.uint8)
    window, space, flat = QWidget(), gl.GLViewWidget(), pg.GraphicsLayoutWidget()
    image, plane = Image(axisOrder="row-major"), gl.GLImageItem(textures[0])
    flat.addViewBox(lockAspect=True).addItem(image)
    plane.translate(-128, -128, 0)
    space.addItem(plane)
    space.setCameraPosition(distance=600)
    layout = QHBoxLayout(window)
    layout.addWidget(space, 1)
    layout.addWidget(flat, 2)
    window.resize(1600, 900)
    window.show()

    def show(number):
        start, before = time.perf_counter(), image.painted
        image.setImage(frames[number % len(frames)], levels=(0, 1))
        plane.setData(textures[number % len(frames)])
        plane.rotate(0.5, 1, 0, 0)
        while image.painted == before:
            application.processEvents()
        QGuiApplication.sync()
        return 1000 * (time.perf_counter() - start)

    show(0)
    assert space.isValid(), "no OpenGL"
    print(
        json.dumps([show(n) for n in range(count + 20)][20:] if mode == "drag" else "shown"),
        flush=True,
    )
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))

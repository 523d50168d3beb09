"""`anyplane slice`: a slice without the window."""

import argparse
from pathlib import Path

from anyplane.cli.source_options import add_source_arguments, open_source
from anyplane.cli.view_options import add_view_arguments, apply_view_options
from anyplane.formats.picture_writer import write_picture
from anyplane.state.scene import Layer, Scene
from anyplane.state.stamp import write_stamp
from anyplane.state.view import initial_view


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="PATH")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT")
    add_view_arguments(parser)
    add_source_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    from anyplane.ui.application import application
    from anyplane.ui.export.subject import Marks
    from anyplane.ui.images import rgb_array
    from anyplane.ui.views.marks import finished_picture

    layer = Layer(open_source(arguments, arguments.path))
    scene, view = Scene(layer), apply_view_options(arguments, layer, initial_view(layer))
    application(headless=True)
    picture = rgb_array(finished_picture(scene, view, (1024, 1024), Marks()))
    write_picture(arguments.output, picture, 300, write_stamp(scene, view), scene.inputs)

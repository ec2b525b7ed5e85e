"""The live page. A process pins what it has to a `Board`, and `serving` lets browsers follow it."""

from layercast.receiver.view.address import Address
from layercast.receiver.view.board import Board
from layercast.receiver.view.pane import Pane
from layercast.receiver.view.server import serving
from layercast.receiver.view.watcher import Watcher

__all__ = ["Address", "Board", "Pane", "Watcher", "serving"]

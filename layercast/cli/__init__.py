"""The layercast command."""

"""Inner codes for radios that give soft decisions, and what a planner needs to choose among them."""

from layercast.core.modes import Mode
from layercast.protection.soft.frame import unwrap, warm_up, wrap
from layercast.protection.soft.prediction import error_rate, packet_loss, usable_modes

__all__ = ["Mode", "error_rate", "packet_loss", "unwrap", "usable_modes", "warm_up", "wrap"]

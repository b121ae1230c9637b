"""Errors, warnings, argument checks, limits, seeds, progress and colours.

The names here are those with which any module speaks to the user.
"""

from .checks import brief, counted, listing
from .errors import InputError
from .messages import either, option
from .notices import Cause, once, warn

__all__ = ["Cause", "InputError", "brief", "counted", "either", "listing", "once", "option", "warn"]

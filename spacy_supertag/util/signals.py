"""The signals that ask a program to stop, of those that this system has."""

import signal

STOPPING_SIGNALS = [one for one in signal.Signals if one.name in ("SIGINT", "SIGTERM", "SIGHUP")]

"""R from Python, through rpy2: a second opinion on a fit, and the R package in this process.

rpy2 is imported, and R started, only when one of these is called.
"""

from tsnl.r.embedded import SetupError
from tsnl.r.hosting import from_r, session, to_r
from tsnl.r.second_opinion import SecondOpinion, check

__all__ = ["SecondOpinion", "SetupError", "check", "from_r", "session", "to_r"]

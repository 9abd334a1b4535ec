"""Every setting comes from the environment; docs/deploying.md lists the variables."""

from reelsite.settings.api import *  # noqa: F403
from reelsite.settings.core import *  # noqa: F403
from reelsite.settings.exchange import *  # noqa: F403
from reelsite.settings.logs import *  # noqa: F403
from reelsite.settings.mail import *  # noqa: F403
from reelsite.settings.operations import *  # noqa: F403
from reelsite.settings.queue import *  # noqa: F403
from reelsite.settings.security import *  # noqa: F403
from reelsite.settings.sign_on import *  # noqa: F403

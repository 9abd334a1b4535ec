"""The product's settings, kept away from the user's own data folder and broker."""

import atexit
import gc
import os
import shutil
import tempfile

# At the default of 700, the collector keeps walking the modules and tests that live to the end.
gc.set_threshold(50_000)

_home = tempfile.mkdtemp(prefix="reelsite-tests-")
_owner = os.getpid()
atexit.register(lambda: os.getpid() == _owner and shutil.rmtree(_home, ignore_errors=True))
os.environ.update(REELSITE_HOME=_home, REELSITE_SECRET_KEY="only-for-tests-" * 4, REELSITE_TIME_ZONE="UTC")
os.environ.pop("CELERY_BROKER_URL", None)
os.environ.pop("DATABASE_URL", None)
if _url := os.environ.get("REELSITE_TEST_DATABASE_URL"):
    os.environ["DATABASE_URL"] = _url

from reelsite.settings import *  # noqa: E402, F403
from reelsite.settings import DATABASES  # noqa: E402

# A file, not memory, so that threads and a live server have connections of their own.
DATABASES["default"]["TEST"] = {"NAME": f"test_reelsite_{_owner}" if _url else f"{_home}/test.sqlite3"}
DATABASES["default"]["CONN_MAX_AGE"] = 0
# No test database has to outlive a power cut.
if _url:
    DATABASES["default"]["OPTIONS"].setdefault("options", "-c synchronous_commit=off")
else:
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
# Otherwise every test client begins by listing every static file.
WHITENOISE_AUTOREFRESH = True
# Neither a slow machine nor a crowded disk should change what a test sees.
REELSITE_BUSY_SECONDS, REELSITE_LOW_DISK_MB = 60, 0
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CELERY_TASK_ALWAYS_EAGER = True
CELERY_TASK_EAGER_PROPAGATES = True

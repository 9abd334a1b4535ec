import os

SECRET_KEY = os.environ.get("REELSITE_SECRET_KEY", "")
DEBUG = os.environ.get("REELSITE_DEBUG") == "1"
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = "login"

from reelsite.admin import history, master_data, orders, reels, settings, users  # noqa: F401

"""Users, master data and the site's settings."""

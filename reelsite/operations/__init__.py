"""Running unattended: outages, disk space, nightly backups and audits, and alerts about them."""

"""Every write. Each public function owns its transaction, and records who, when and why."""

"""Models of the stock: settings, plants, cable types, reels and their ledger."""

"""Labels for pieces and reels, as printed pages and as ZPL."""

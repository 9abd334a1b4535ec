"""Cut sheets, and recording and undoing cuts."""
